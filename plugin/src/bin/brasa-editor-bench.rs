//! For `cargo xtask bench`, which names a user folder and reads the times.

fn main() {
    let home = std::env::args_os().nth(1).expect("name a user folder");
    for (page, microseconds) in brasa_plugin::time_frames(home.into()) {
        println!("{page}\t{microseconds:?}");
    }
}
