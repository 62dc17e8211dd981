//! Gives the live app its icon and name on Windows, and warns of the Audio Unit's fault.

fn main() {
    println!("cargo::rerun-if-changed=../assets/icon/brasa.ico");
    let is_for_macos = std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "macos");
    if cfg!(feature = "audio-unit") && is_for_macos {
        println!("cargo::warning=Logic would lose this Audio Unit's settings: see docs/systems.md");
    }
    #[cfg(feature = "standalone")]
    if std::env::var_os("CARGO_CFG_WINDOWS").is_some() {
        winresource::WindowsResource::new()
            .set_icon("../assets/icon/brasa.ico")
            .set("ProductName", "Brasa")
            .set("FileDescription", "Brasa")
            .compile()
            .expect("the resource compiler, which comes with the linker, should run");
    }
}
