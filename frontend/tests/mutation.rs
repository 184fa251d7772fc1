//! Damaged source never makes the front end panic or hang, and what it accepts becomes valid IR.
//! `PSICC_SEEDS` sets the number of mutants.

use psicc_frontend::options::{InputKind, Options, Standard};
use psicc_frontend::preprocess::{Listing, Source};
use psicc_frontend::{Goal, Product, translate};
use psicc_middle::verify::verify_module;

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

fn seed_count() -> u64 {
    std::env::var("PSICC_SEEDS").map_or(1000, |count| count.parse().expect("a number of seeds"))
}

#[test]
fn damaged_source_is_translated_or_refused() {
    let seeds = seed_count();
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

/// Words of one group can often take each other's place, which carries a mutant past the parser.
const INTERCHANGEABLE: &[&str] = &[
    "int char _Bool long double float __int128 _Float128 void number record vector row wide",
    "static extern register const volatile _Atomic typedef inline _Complex _Thread_local",
    "n real z v r p grid list flag text count fixed",
    "0 1 -1 2.5 65 1i 0x7fffffffffffffff \"s\" 'c'",
    "+ - * / % << >> & | ^ < == && || = += >>= , ?:",
    "break continue return",
];

fn mutant_program(random: &mut fastrand::Rng) -> String {
    let mut words: Vec<&str> = include_str!("program.c").split_ascii_whitespace().collect();
    for _ in 0..random.usize(1..3) {
        let (at, other) = loop {
            let at = random.usize(..words.len());
            let group = INTERCHANGEABLE.iter().find(|group| group.split(' ').any(|word| word == words[at]));
            match group.and_then(|group| random.choice(group.split(' ').collect::<Vec<_>>())) {
                Some(other) => break (at, other),
                None if random.u8(..8) == 0 => break (at, if random.bool() { "" } else { words[at / 2] }),
                None => {}
            }
        };
        words[at] = other;
    }
    words.join(" ")
}

#[test]
fn a_damaged_program_is_refused_or_becomes_valid_ir() {
    let mut accepted = 0;
    for seed in 0..seed_count() {
        let mut random = fastrand::Rng::with_seed(seed);
        let text = mutant_program(&mut random);
        let mut options = Options::new(Default::default());
        (options.standard, options.optimize) = (Standard::C23, random.bool());
        assert!(["all", "extra", "pedantic"].iter().all(|flag| options.warnings.apply(flag)));

        let source = Source { path: "mutant.c".into(), bytes: text.clone().into() };
        let translation = std::panic::catch_unwind(|| translate(source, &options, Goal::Module, None))
            .unwrap_or_else(|_| panic!("seed {seed}:\n{text}"));
        if let (Product::Module(module), 0) = (translation.product, translation.report.error_count) {
            verify_module(&module).unwrap_or_else(|complaint| panic!("seed {seed}: {complaint}\n{text}"));
            accepted += 1;
        }
    }
    assert!(0 < accepted && accepted < seed_count(), "the mutants should be of both kinds");
}
