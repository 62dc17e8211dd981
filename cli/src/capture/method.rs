//! The options that choose and tune a method.

use std::path::Path;

use anyhow::{bail, ensure};
use brasa_capture::cascade::Effort;
use brasa_capture::network::Sizes;
use brasa_capture::volterra::{self, Conversion};
use brasa_capture::{Method, genetic, ir};
use brasa_formats::audio::Depth;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::value_parser;

/// The options of the methods that both `capture` and `convert` have.
#[derive(clap::Args)]
pub struct FitOptions {
    /// The same seed gives the same model; another may give a better one
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Fit in seconds, less closely
    #[arg(long, conflicts_with = "thorough", help_heading = "cascade and nam")]
    quick: bool,
    /// Fit for several minutes, more closely
    #[arg(long, help_heading = "cascade and nam")]
    thorough: bool,
    /// Which networks a .nam holds; lite is for small pedals [default: both]
    #[arg(long, value_parser = ["lite", "full", "both"], help_heading = "nam")]
    size: Option<String>,
}

impl FitOptions {
    /// `named`, or else the method that `output`'s name asks for, with these options.
    pub fn method(&self, named: Option<&Method>, output: &Path) -> anyhow::Result<Method> {
        let ends_in =
            |known: &str| output.extension().is_some_and(|own| own.eq_ignore_ascii_case(known));
        let is_nam = ends_in("nam");
        let mut method = match named {
            Some(method) => method.clone(),
            None if is_nam => Method::Network(Default::default()),
            None => Method::Cascade(Default::default()),
        };
        let makes_nam = method.extension() == "nam";
        ensure!(
            is_nam || !makes_nam,
            "--method nam makes a .nam file, so give {output:?} that ending."
        );
        let (name, ending) = (method.name(), method.extension());
        if ["nam", "wav", "brasa"].into_iter().any(|other| other != ending && ends_in(other)) {
            // Not an error, since scripts for Brasa 0.1 may do this.
            eprintln!(
                "warning: --method {name} makes a .{ending} file, so {output:?} will not be what its name says."
            );
        }
        match (method.effort_mut(), self.quick, self.thorough) {
            (_, false, false) => (),
            (Some(effort), true, _) => *effort = Effort::Quick,
            (Some(effort), ..) => *effort = Effort::Thorough,
            (None, true, _) => bail!("--quick belongs to another --method; see --help."),
            (None, ..) => bail!("--thorough belongs to another --method; see --help."),
        }
        ensure!(makes_nam || self.size.is_none(), "--size is for an output that ends in .nam.");
        match &mut method {
            Method::Cascade(options) => options.seed = self.seed,
            Method::Network(options) => {
                options.seed = self.seed;
                options.sizes = match self.size.as_deref() {
                    Some("lite") => Sizes::Lite,
                    Some("full") => Sizes::Full,
                    _ => Sizes::Both,
                };
            }
            _ => (),
        }
        Ok(method)
    }
}

fn method() -> impl TypedValueParser<Value = Method> {
    let value = |method: Method| PossibleValue::new(method.name()).help(method.purpose());
    PossibleValuesParser::new(Method::list().into_iter().map(value)).try_map(|name| {
        Method::list().into_iter().find(|method| method.name() == name).ok_or("no such method")
    })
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
    /// [default: nam for an output that ends in .nam, and otherwise cascade]
    #[arg(long, value_parser = method())]
    method: Option<Method>,
    #[command(flatten)]
    fit: FitOptions,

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
    fn refuse_strays(&self, method: &Method) -> anyhow::Result<()> {
        let options: [(&str, bool, &[&str]); _] = [
            ("population", self.population.is_some(), &["wiener-hammerstein"]),
            ("generations", self.generations.is_some(), &["wiener-hammerstein"]),
            ("mutation-rate", self.mutation_rate.is_some(), &["wiener-hammerstein"]),
            ("time-weight", self.time_weight.is_some(), &["wiener-hammerstein"]),
            ("spectrum-weight", self.spectrum_weight.is_some(), &["wiener-hammerstein"]),
            ("order", self.order.is_some(), &["volterra", "wiener-hammerstein"]),
            ("conversion", self.conversion.is_some(), &["volterra"]),
            ("length", self.length.is_some(), &["ir"]),
            ("minimum-phase", self.minimum_phase, &["ir"]),
            ("normalise", self.normalise, &["ir"]),
            ("bits", self.bits.is_some(), &["ir"]),
            ("rate", self.rate.is_some(), &["ir"]),
        ];
        for (flag, is_given, methods) in options {
            let applies = methods.contains(&method.name());
            ensure!(applies || !is_given, "--{flag} belongs to another --method; see --help.");
        }
        Ok(())
    }

    /// The method, and the depth for an impulse response.
    pub fn resolve(&self, output: &Path) -> anyhow::Result<(Method, Depth)> {
        let method = self.fit.method(self.method.as_ref(), output)?;
        self.refuse_strays(&method)?;
        let depth =
            if self.bits.as_deref() == Some("24") { Depth::Integer24 } else { Depth::Float32 };
        let order = self.order.map(usize::from);
        let method = match method {
            Method::WienerHammerstein(usual) => {
                ensure!(order <= Some(512), "--order takes 1 to 512 for wiener-hammerstein.");

                let options = genetic::Options {
                    population: self.population.map_or(usual.population, usize::from),
                    generations: self.generations.map_or(usual.generations, usize::from),
                    mutation_rate: self.mutation_rate.unwrap_or(usual.mutation_rate),
                    time_weight: self.time_weight.unwrap_or(usual.time_weight),
                    spectrum_weight: self.spectrum_weight.unwrap_or(usual.spectrum_weight),
                    filter_order: order.unwrap_or(usual.filter_order),
                    seed: self.fit.seed,
                };
                ensure!(
                    options.time_weight + options.spectrum_weight > 0.0,
                    "one weight must be above 0."
                );
                Method::WienerHammerstein(options)
            }
            Method::Ir(_) => {
                let is_sane = self.length.is_none_or(|ms| (1.0..=30_000.0).contains(&ms));
                ensure!(is_sane, "--length takes 1 to 30000 ms.");
                Method::Ir(ir::Options {
                    length_s: self.length.map(|ms| ms / 1e3),
                    minimum_phase: self.minimum_phase,
                    normalise: self.normalise || depth == Depth::Integer24,
                    rate: self.rate.map(f64::from),
                })
            }
            Method::Volterra(_) => {
                let highest = volterra::HIGHEST_ORDER;
                ensure!(order <= Some(highest), "--order takes 1 to {highest} for volterra.");
                let conversion = self.conversion.unwrap_or_default();
                Method::Volterra(volterra::Options { order, conversion })
            }
            other => other,
        };
        Ok((method, depth))
    }
}
