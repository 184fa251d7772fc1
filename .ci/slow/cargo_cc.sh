# With CC=psicc, Cargo builds a program on the bundled C sources of SQLite and zstd, and it works.
# Their debug information is well formed.
export CC=${PSICC_PROGRAMS:-$PWD/target/debug}/psicc CFLAGS=-g
unset CARGO_TARGET_DIR
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
mkdir src
cat > Cargo.toml <<'END'
[package]
name = "consumer"
edition = "2024"

[dependencies]
rusqlite = { version = "0.37", features = ["bundled"] }
zstd = "0.13"

# Only the C code is under test.
[profile.release.package.rusqlite]
opt-level = 0
END
cat > src/main.rs <<'END'
fn main() -> Result<(), Box<dyn std::error::Error>> {
    let query = "with recursive n(i) as (select 1 union all select i + 1 from n where i < 1000)
                 select sum(i * i), group_concat(i) from n";
    let database = rusqlite::Connection::open_in_memory()?;
    let (sum, text): (i64, String) = database.query_row(query, [], |row| Ok((row.get(0)?, row.get(1)?)))?;
    assert_eq!(sum, 333_833_500);

    let packed = zstd::encode_all(text.as_bytes(), 19)?;
    assert!(packed.len() < text.len());
    assert_eq!(zstd::decode_all(&packed[..])?, text.as_bytes());
    Ok(())
}
END
cargo run --quiet --release

sqlite=$(find target -name '*sqlite3.o')
llvm-dwarfdump --recurse-depth=0 "$sqlite" | grep 'DW_AT_producer.*psicc'
llvm-dwarfdump --verify --quiet "$sqlite" $(find target -name '*zstd_compress*.o')
