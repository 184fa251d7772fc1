//! Damaged source never makes the preprocessor, or the parser behind it, panic or hang.

use psicc_frontend::options::{InputKind, Options, Standard};
use psicc_frontend::preprocess::{Listing, Source};
use psicc_frontend::{Goal, translate};

/// A little of everything that the preprocessor does, with spaces where it may be cut.
const SAMPLE: &str = r#"#define cat(a,b) a ## b
#define str(...) # __VA_ARGS__ __VA_OPT__( , a ## __VA_ARGS__ )
#define gnu(f,r...) f ( 0 , ## r )
#define id(x) x
#define open id (
#if defined ( cat ) && ! __has_include ( <none.h> ) || 1 ? 'a' << 2 : -1u / 0x3
int cat ( na , me ) = id ( id ( __LINE__ ) ) + open 1 ) ; /* note */ // more
#elif __has_attribute ( packed ) + __has_embed ( "none" limit ( 1 ) )
#include "none.h"
#else
#error stop
#endif
_Pragma ( "GCC diagnostic push" ) _Pragma ( "pack(1)" )
#pragma push_macro ( "id" )
#undef id
#line 7 "other.c"
# 9 "marked.c" 3
char * s [ ] = { str ( "a\n" , L'x' ) , __FILE__ } ; int g ( ) { return gnu ( g , 1.e+2 ) ; }
"#;

const SPLINTERS: &[&[u8]] = &[
    b"\n", b"\n#", b"\\\n", b"\\", b"\"", b"'", b"/*", b"/", b"??/", b"%:", b"\\u00e9", b"\\U", b"\xff",
    b"\xc3", b"\0", b"\r", b"$",
];

fn mutant(random: &mut fastrand::Rng) -> Vec<u8> {
    let words: Vec<&[u8]> = SAMPLE.as_bytes().split_inclusive(u8::is_ascii_whitespace).collect();
    let mut mutant = words.clone();
    for _ in 0..random.usize(1..8) {
        let at = random.usize(..mutant.len());
        match random.u8(..8) {
            0..3 => mutant[at] = b"",
            3..5 => mutant.insert(at, words[random.usize(..words.len())]),
            5..7 => mutant.insert(at, SPLINTERS[random.usize(..SPLINTERS.len())]),
            _ => mutant.truncate(at + 1),
        }
    }
    mutant.concat()
}

#[test]
fn damaged_source_is_translated_or_refused() {
    let seeds = std::env::var("PSICC_SEEDS").map_or(1000, |count| count.parse().expect("a number of seeds"));
    let mut refused = 0;
    for seed in 0..seeds {
        let mut random = fastrand::Rng::with_seed(seed);
        let bytes = mutant(&mut random);
        let mut options = Options::new(Default::default());
        options.standard = [Standard::C89, Standard::C17, Standard::C23][random.usize(..3)];
        options.input =
            [InputKind::C, InputKind::C, InputKind::Assembly, InputKind::Preprocessed][random.usize(..4)];
        (options.gnu, options.trigraphs) = (random.bool(), random.bool());
        let listing = Listing { definitions: random.bool(), ..Listing::default() };
        let goal = if random.bool() { Goal::Check } else { Goal::Listing(listing) };

        let source = Source { path: "mutant.c".into(), bytes: bytes.clone() };
        let report = std::panic::catch_unwind(|| translate(source, &options, goal, None).report)
            .unwrap_or_else(|_| panic!("seed {seed}:\n{}", String::from_utf8_lossy(&bytes)));
        assert_eq!(report.error_count > 0, report.text.contains("error: "), "seed {seed}");
        refused += u64::from(report.error_count > 0);
    }
    assert!(0 < refused && refused < seeds, "the mutants should be of both kinds");
}
