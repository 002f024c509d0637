//! With the feature `mumps`, compiles the C shim and links MUMPS and MPI.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "mumps")]
    link_mumps();
}

#[cfg(feature = "mumps")]
fn link_mumps() {
    const SHIM: &str = "src/distributed/shim.c";
    const REMEDY: &str = "install libmumps-dev, libopenblas-dev, libopenmpi-dev and openmpi-bin, or see docs/mpi.md";
    println!("cargo::rerun-if-changed={SHIM}");
    ["MUMPS_DIR", "MUMPS_LIBS", "MPICC"].iter().for_each(|name| println!("cargo::rerun-if-env-changed={name}"));
    let Ok(mpi) = build_probe_mpi::probe() else { return println!("cargo::error=MPI was not found: {REMEDY}") };
    let prefix = std::env::var_os("MUMPS_DIR").map(std::path::PathBuf::from);
    let mut shim = cc::Build::new();
    shim.file(SHIM).includes(prefix.iter().map(|prefix| prefix.join("include"))).includes(&mpi.include_paths);
    if let Err(error) = shim.try_compile("helmdg_shim") {
        return println!("cargo::error=the interface to MUMPS does not compile ({error}): {REMEDY}");
    }
    for folder in prefix.iter().map(|prefix| prefix.join("lib")).chain(mpi.lib_paths) {
        println!("cargo::rustc-link-search=native={}", folder.display());
    }
    let mumps = std::env::var("MUMPS_LIBS").unwrap_or("zmumps".into());
    for library in mumps.split_whitespace().chain(mpi.libs.iter().map(String::as_str)) {
        println!("cargo::rustc-link-lib={library}");
    }
}
