use std::path::PathBuf;

use brasa_dsp::measure::{gain_to_db, peak};
use brasa_dsp::rig::Rig;
use brasa_formats::atomic;
use brasa_formats::audio::{Depth, Writer};

use crate::rig_options::RigOptions;

/// Play a recording through the stages that you name, into a 32-bit float WAV file
#[derive(clap::Args)]
pub struct Render {
    /// WAV, AIFF, CAF, FLAC or MP3
    input: PathBuf,
    output: PathBuf,
    #[command(flatten)]
    rig: RigOptions,
    /// Frames per call, as a host would choose
    #[arg(long, value_name = "FRAMES", default_value_t = 1024)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=1 << 20))]
    block: u32,
    /// Go on after the input until the cabinet, the echo and the reverb have died away
    #[arg(long)]
    tail: bool,
}

impl Render {
    pub fn run(self) -> anyhow::Result<()> {
        atomic::spare_inputs(&self.output, self.rig.files().chain([&*self.input]))?;
        let mut reader = crate::input::reader(&self.input)?;
        let (rate, channels) = (reader.format.rate, reader.format.channels);
        let preset = self.rig.load()?;
        if let Some(path) = &self.rig.save_preset {
            anyhow::ensure!(
                std::path::absolute(path)? != std::path::absolute(&self.output)?,
                "{path:?} is named for both the sound and the preset. Choose another name for one."
            );
            atomic::spare_inputs(path, self.rig.files().chain([&*self.input]))?;
            preset.save(path)?;
        }
        let (gear, settings) = (self.rig.gear(&preset), preset.settings);
        let layout = gear.layout_at(&settings, channels);
        let mut rig = Rig::new(&gear, &settings, layout, rate.into());
        let watcher = crate::progress::stopped_by_ctrl_c("Stopping.");
        let mut writer = Writer::create(&self.output, rate, layout.outputs(), Depth::Float32)?;

        let mut frames_to_drop = rig.latency_frames();
        let run_on = frames_to_drop + if self.tail { rig.tail_frames() } else { 0 };
        let (mut pending, mut loudest) = ([Vec::new(), Vec::new()], 0f32);
        loop {
            anyhow::ensure!(!watcher.is_stopped(), "stopped; {:?} was not written.", self.output);
            let is_last = reader.read(&mut pending[..layout.inputs()])? == 0;
            let (have, block) = (pending[0].len(), self.block as usize);
            let (have, ready) =
                if is_last { (have + run_on, have + run_on) } else { (have, have - have % block) };
            pending[..layout.outputs()].iter_mut().for_each(|channel| channel.resize(have, 0.0));

            let [left, right] = &mut pending;
            for start in (0..ready).step_by(block) {
                let span = start..ready.min(start + block);
                rig.process(&mut left[span.clone()], right.get_mut(span).unwrap_or_default());
            }
            let dropped = frames_to_drop.min(ready);
            frames_to_drop -= dropped;
            let played: Vec<_> = pending[..layout.outputs()]
                .iter()
                .map(|channel| &channel[dropped..ready])
                .collect();
            loudest = played.iter().fold(loudest, |most, channel| most.max(peak(channel)));
            writer.write(&played)?;
            if is_last {
                break;
            }
            pending[..layout.outputs()].iter_mut().for_each(|channel| drop(channel.drain(..ready)));
        }
        writer.finish()?;
        if rig.faults().overflows > 0 {
            eprintln!(
                "warning: a stage overflowed, so {:?} has gaps. A model may be damaged.",
                self.output
            );
        }
        if loudest > 1.0 && !gear.raw {
            let db = gain_to_db(loudest.into());
            eprintln!(
                "note: the output peaks {db:.1} dB over full scale; lower it with --set output_gain=DB."
            );
        }
        Ok(())
    }
}
