//! Names the shared library. With the feature `check-header`, also reads the header.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // The ABI only grows, so its number never changes.
    match std::env::var("CARGO_CFG_TARGET_OS").as_deref() {
        Ok("linux" | "freebsd") => println!("cargo::rustc-cdylib-link-arg=-Wl,-soname,libhmx.so.1"),
        Ok("macos") => println!("cargo::rustc-cdylib-link-arg=-Wl,-install_name,@rpath/libhmx.1.dylib"),
        _ => {}
    }
    #[cfg(feature = "check-header")]
    header::read().expect("bindgen reads the header");
}

#[cfg(feature = "check-header")]
mod header {
    use std::path::PathBuf;

    pub fn read() -> Result<(), Box<dyn std::error::Error>> {
        println!("cargo::rerun-if-changed=include/hmx.h");
        let out = PathBuf::from(std::env::var("OUT_DIR")?);
        let header = || bindgen::builder().header("include/hmx.h").layout_tests(false);
        let structs = "hmx_(array|sparse|complex|stopping|solution|kernel)";
        let handles = "hmx_(dense|options|tree|matrix|factor|halr|hss|operator)";
        let functions = header().allowlist_function("hmx_.*").blocklist_type(structs).blocklist_type(handles);
        functions.generate()?.write_to_file(out.join("functions.rs"))?;
        header().allowlist_type(structs).generate()?.write_to_file(out.join("structs.rs"))?;
        Ok(())
    }
}
