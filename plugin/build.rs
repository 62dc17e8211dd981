//! Gives the live app its icon and name on Windows.

fn main() {
    println!("cargo::rerun-if-changed=../assets/icon/brasa.ico");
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
