//! The options that choose and tune a method.

use anyhow::ensure;
use brasa_capture::volterra::{self, Conversion};
use brasa_capture::{Method, ir};
use brasa_formats::audio::Depth;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::value_parser;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Name {
    /// Kernels from the sweep, for mild distortion
    Volterra,
    /// The impulse response of a cabinet or a room
    Ir,
}

fn conversion() -> impl TypedValueParser<Value = Conversion> {
    PossibleValuesParser::new(Conversion::ALL.map(Conversion::name))
        .map(|name| Conversion::ALL.into_iter().find(|it| it.name() == name).unwrap_or_default())
}

#[derive(clap::Args)]
pub struct MethodOptions {
    #[arg(long, default_value = "volterra")]
    method: Name,

    /// The number of kernels [default: the best on the validation part]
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
}

impl MethodOptions {
    /// An option of another method is a mistake that would otherwise pass unnoticed.
    fn refuse_strays(&self) -> anyhow::Result<()> {
        let options: [(&str, bool, &[Name]); _] = [
            ("order", self.order.is_some(), &[Name::Volterra]),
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
            Name::Ir => {
                let is_sane = self.length.is_none_or(|it| (1.0..=30_000.0).contains(&it));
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
