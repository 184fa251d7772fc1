# With CC=psicc, Cargo builds a program on the bundled C sources of SQLite and zstd, and it works.
export CC=$PWD/target/debug/psicc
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
