# Finds a Rust compiler for the soft core. Sourced by build.sh, which then calls `cross_rustc`.

target=riscv32im-unknown-none-elf

has_target() {
    libraries=$("$1" --print target-libdir --target $target 2>/dev/null) &&
        ls "$libraries"/libcore-*.rlib >/dev/null 2>&1
}

has_source() {
    root=$("$1" --print sysroot 2>/dev/null) && [ -d "$root/lib/rustlib/src/rust/library/core" ]
}

# Prints the first compiler that passes the test $1.
find_rustc() {
    for candidate in "${SHIELDC_CROSS_RUSTC:-rustc}" "${SHIELDC_CROSS_RUSTC:-/usr/bin/rustc}"; do
        if "$1" "$candidate"; then
            echo "$("$candidate" --print sysroot)/bin/rustc"
            return 0
        fi
    done
    return 1
}

# Compiles `core` into $sysroot. The folder appears by one rename, so it is whole or absent.
build_sysroot() (
    mkdir -p "$cache" || fail "cannot make $cache; set XDG_CACHE_HOME to a folder that you can write"
    exec 9>"$cache/lock"
    # The lock only saves builds that start together from doing the same work.
    if command -v flock >/dev/null; then flock 9; fi
    if [ -d "$sysroot" ]; then exit 0; fi

    cargo=$(dirname "$rustc")/cargo
    [ -x "$cargo" ] || fail "there is no cargo beside $rustc; on Debian, apt install cargo-web"
    echo "Compiling Rust's core library for $target, once, into $sysroot" >&2
    work=$(mktemp -d "$cache/partial.XXXXXX")
    trap 'rm -rf "$work"' EXIT
    trap 'exit 2' HUP INT PIPE TERM
    cd "$work"
    printf '%s\n' '[package]' 'name = "empty"' 'edition = "2021"' 'version = "0.0.0"' \
        '[lib]' 'path = "lib.rs"' '[workspace]' >Cargo.toml
    echo '#![no_std]' >lib.rs
    RUSTC=$rustc RUSTC_BOOTSTRAP=1 CARGO_ENCODED_RUSTFLAGS=-Cembed-bitcode=yes \
        "$cargo" build --quiet --release -Zbuild-std=core --target $target --target-dir built
    libraries=$(basename "$sysroot")/lib/rustlib/$target/lib
    mkdir -p "$libraries"
    find built/$target \( -name 'libcore-*' -o -name 'libcompiler_builtins-*' \) -exec cp {} "$libraries" \;
    mv "$(basename "$sysroot")" "$cache" || [ -d "$sysroot" ]
)

if rustc=$(find_rustc has_target); then
    sysroot=$("$rustc" --print sysroot)
elif rustc=$(find_rustc has_source); then
    cache=${XDG_CACHE_HOME:-${HOME:-$PWD/out}/.cache}/shieldc
    sysroot=$cache/$target-$("$rustc" -vV | cksum | cut -d ' ' -f 1)
    [ -d "$sysroot" ] || build_sysroot
else
    fail "no Rust compiler for $target: run \`rustup target add $target\`," \
        "or on Debian \`apt install rustc-web cargo-web rust-web-src lld\`," \
        "or set SHIELDC_CROSS_RUSTC to a rustc that has the target or the library's source"
fi

linker=$(dirname "$("$rustc" --print target-libdir)")/bin/rust-lld
[ -x "$linker" ] || linker=$(command -v ld.lld) || fail "cannot find the linker ld.lld; on Debian, apt install lld"

# Unrolled loops overflow the core's 4 KiB instruction cache, and so run slower.
cross_rustc() {
    "$rustc" --edition 2021 --target $target --sysroot "$sysroot" -C linker="$linker" -C linker-flavor=ld.lld \
        -C opt-level=2 -C llvm-args=-unroll-threshold=60 -C codegen-units=1 -C panic=abort "$@"
}
