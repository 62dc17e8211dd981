//! Other .nam engines: NeuralAmpModeler-rs, which is the fastest, and nam-rs.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::ffi::{CString, c_char, c_void};

use anyhow::{Result, ensure};
use libloading::Library;

use super::timing::Contender;

pub const FASTEST: &str = "NeuralAmpModeler-rs";

pub fn nam_rs(json: &str) -> Result<Contender<'static>> {
    let mut peer = nam_rs::Model::from_nam(&nam_rs::NamModel::from_json_str(json)?)?;
    Ok(Box::new(move |block| peer.process_buffer(block)))
}

pub struct Fastest(Library);

impl Fastest {
    /// It needs a newer Rust and AVX2 throughout, so it is built apart. The first time takes minutes.
    pub fn build() -> Result<Self> {
        ensure!(super::common_set().name == "AVX2", "{FASTEST} needs AVX2");
        let folder = xtask::bundle::target_folder()?.join("peer");
        let mut build = xtask::cargo();
        build.args(
            "build --quiet --release --ignore-rust-version --manifest-path lab/peer/Cargo.toml"
                .split(' '),
        );
        build.env("RUSTC_BOOTSTRAP", "1").env("RUSTFLAGS", "-Ctarget-cpu=x86-64-v3");
        xtask::run(build.env("CARGO_INCREMENTAL", "0").env("CARGO_TARGET_DIR", &folder))?;
        // SAFETY: it was just built from lab/peer, and runs nothing as it loads.
        Ok(Self(unsafe {
            Library::new(folder.join(format!("release/{DLL_PREFIX}nam_peer{DLL_SUFFIX}")))
        }?))
    }

    pub fn player(&self, json: &str) -> Result<Contender<'_>> {
        let file = tempfile::Builder::new().suffix(".nam").tempfile()?;
        std::fs::write(&file, json)?;
        let path = CString::new(file.path().to_string_lossy().as_bytes())?;
        // SAFETY: the signatures are those of lab/peer/lib.rs, and `path` is a C string.
        let (player, play) = unsafe {
            let load =
                self.0.get::<unsafe extern "C" fn(*const c_char) -> *mut c_void>(b"peer_load")?;
            let play =
                self.0.get::<unsafe extern "C" fn(*mut c_void, *mut f32, usize)>(b"peer_play")?;
            (load(path.as_ptr()), play)
        };
        ensure!(!player.is_null(), "{FASTEST} refused the file");
        // SAFETY: `player` is from `peer_load`, and the pointer and the length are a slice's.
        Ok(Box::new(move |block| unsafe { play(player, block.as_mut_ptr(), block.len()) }))
    }
}
