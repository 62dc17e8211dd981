//! The options that choose and tune a method.

use anyhow::ensure;
use brasa_capture::volterra::{self, Conversion};
use brasa_capture::{Method, cascade, genetic, ir, lms};
use brasa_formats::audio::Depth;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::value_parser;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Name {
    /// Brasa's own model, for amps and pedals
    Cascade,
    /// Kernels from the sweep, for mild distortion
    Volterra,
    /// The impulse response of a cabinet or a room
    Ir,
    /// The published nine-parameter model, by genetic algorithm
    WienerHammerstein,
    /// A filter and then a curve, by least mean squares
    Wiener,
    /// A curve and then a filter, by least mean squares
    Hammerstein,
}

#[derive(clap::Args)]
pub struct CascadeOptions {
    /// The same seed gives the same model; another may give a better one
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Fit in a few seconds, less closely
    #[arg(long, conflicts_with = "thorough", help_heading = "cascade")]
    quick: bool,
    /// Fit for a few minutes, with more stages
    #[arg(long, help_heading = "cascade")]
    thorough: bool,
}

impl CascadeOptions {
    pub fn method(&self) -> Method {
        let effort = match (self.quick, self.thorough) {
            (true, _) => cascade::Effort::Quick,
            (_, true) => cascade::Effort::Thorough,
            _ => cascade::Effort::Standard,
        };
        Method::Cascade(cascade::Options { effort, seed: self.seed })
    }
}

fn share(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|share| (0.0..=1.0).contains(share)).ok_or("it takes 0 to 1")
}

fn conversion() -> impl TypedValueParser<Value = Conversion> {
    PossibleValuesParser::new(Conversion::ALL.map(Conversion::name)).map(|name| {
        Conversion::ALL.into_iter().find(|conversion| conversion.name() == name).unwrap_or_default()
    })
}

#[derive(clap::Args)]
pub struct MethodOptions {
    #[arg(long, default_value = "cascade")]
    method: Name,
    #[command(flatten)]
    cascade: CascadeOptions,

    /// The number of kernels [default: the best on the training part], or for wiener-hammerstein
    /// the order of the filters [default: 6]
    #[arg(long, value_name = "K", value_parser = value_parser!(u16).range(1..), help_heading = "volterra")]
    order: Option<u16>,
    /// How harmonic responses become a model [default: novak]
    #[arg(long, value_parser = conversion(), help_heading = "volterra")]
    conversion: Option<Conversion>,

    /// The length in milliseconds [default: until the noise floor]
    #[arg(long, value_name = "MS", help_heading = "ir")]
    length: Option<f64>,
    /// Convert to minimum phase
    #[arg(long, help_heading = "ir")]
    minimum_phase: bool,
    /// Bring the peak to just under full scale
    #[arg(long, alias = "normalize", help_heading = "ir")]
    normalise: bool,
    /// 32 for float, or 24 for a hardware loader, which also normalises [default: 32]
    #[arg(long, value_parser = ["24", "32"], help_heading = "ir")]
    bits: Option<String>,
    /// The sample rate [default: 48000]
    #[arg(long, value_name = "HZ", value_parser = value_parser!(u32).range(8000..=384_000), help_heading = "ir")]
    rate: Option<u32>,

    /// Individuals per generation [default: 40]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(2..), help_heading = "wiener-hammerstein")]
    population: Option<u16>,
    /// At most this many generations [default: 200]
    #[arg(long, value_name = "N", help_heading = "wiener-hammerstein")]
    generations: Option<u16>,
    /// The chance that a gene mutates [default: 0.08]
    #[arg(long, value_name = "0..1", value_parser = share, help_heading = "wiener-hammerstein")]
    mutation_rate: Option<f64>,
    /// How much the waveform's error counts [default: 0.5]
    #[arg(long, value_name = "0..1", value_parser = share, help_heading = "wiener-hammerstein")]
    time_weight: Option<f64>,
    /// How much the spectrum's error counts [default: 0.5]
    #[arg(long, value_name = "0..1", value_parser = share, help_heading = "wiener-hammerstein")]
    spectrum_weight: Option<f64>,
}

impl MethodOptions {
    /// An option of another method is a mistake that would otherwise pass unnoticed.
    fn refuse_strays(&self) -> anyhow::Result<()> {
        let options: [(&str, bool, &[Name]); _] = [
            ("quick", self.cascade.quick, &[Name::Cascade]),
            ("thorough", self.cascade.thorough, &[Name::Cascade]),
            ("population", self.population.is_some(), &[Name::WienerHammerstein]),
            ("generations", self.generations.is_some(), &[Name::WienerHammerstein]),
            ("mutation-rate", self.mutation_rate.is_some(), &[Name::WienerHammerstein]),
            ("time-weight", self.time_weight.is_some(), &[Name::WienerHammerstein]),
            ("spectrum-weight", self.spectrum_weight.is_some(), &[Name::WienerHammerstein]),
            ("order", self.order.is_some(), &[Name::Volterra, Name::WienerHammerstein]),
            ("conversion", self.conversion.is_some(), &[Name::Volterra]),
            ("length", self.length.is_some(), &[Name::Ir]),
            ("minimum-phase", self.minimum_phase, &[Name::Ir]),
            ("normalise", self.normalise, &[Name::Ir]),
            ("bits", self.bits.is_some(), &[Name::Ir]),
            ("rate", self.rate.is_some(), &[Name::Ir]),
        ];
        for (flag, is_given, methods) in options {
            let applies = methods.contains(&self.method);
            ensure!(applies || !is_given, "--{flag} belongs to another --method; see --help.");
        }
        Ok(())
    }

    /// The method, and the depth for an impulse response.
    pub fn resolve(&self) -> anyhow::Result<(Method, Depth)> {
        self.refuse_strays()?;
        let depth =
            if self.bits.as_deref() == Some("24") { Depth::Integer24 } else { Depth::Float32 };
        let order = self.order.map(usize::from);
        let method = match self.method {
            Name::Cascade => self.cascade.method(),
            Name::Wiener => Method::Lms(lms::Structure::Wiener),
            Name::Hammerstein => Method::Lms(lms::Structure::Hammerstein),
            Name::WienerHammerstein => {
                ensure!(order <= Some(512), "--order takes 1 to 512 for wiener-hammerstein.");
                let usual = genetic::Options::default();
                let options = genetic::Options {
                    population: self.population.map_or(usual.population, usize::from),
                    generations: self.generations.map_or(usual.generations, usize::from),
                    mutation_rate: self.mutation_rate.unwrap_or(usual.mutation_rate),
                    time_weight: self.time_weight.unwrap_or(usual.time_weight),
                    spectrum_weight: self.spectrum_weight.unwrap_or(usual.spectrum_weight),
                    filter_order: order.unwrap_or(usual.filter_order),
                    seed: self.cascade.seed,
                };
                ensure!(
                    options.time_weight + options.spectrum_weight > 0.0,
                    "one weight must be above 0."
                );
                Method::WienerHammerstein(options)
            }
            Name::Ir => {
                let is_sane = self.length.is_none_or(|ms| (1.0..=30_000.0).contains(&ms));
                ensure!(is_sane, "--length takes 1 to 30000 ms.");
                Method::Ir(ir::Options {
                    length_s: self.length.map(|ms| ms / 1e3),
                    minimum_phase: self.minimum_phase,
                    normalise: self.normalise || depth == Depth::Integer24,
                    rate: self.rate.map(f64::from),
                })
            }
            Name::Volterra => {
                let highest = volterra::HIGHEST_ORDER;
                ensure!(order <= Some(highest), "--order takes 1 to {highest} for volterra.");
                let conversion = self.conversion.unwrap_or_default();
                Method::Volterra(volterra::Options { order, conversion })
            }
        };
        Ok((method, depth))
    }
}
