use super::{parse, print};
use crate::verify::verify_module;

const EVERYTHING: &str = r#"psi-ir 2
target x86_64
source "a \22b\22.c"
stage optimized O2
function @printf diagnostic false "slow"
object @table internal section ".mine" align 8 used retain = constant 24 "ab\00" at 6 "c" [8: 8 @f+4, 16: 4 @f(label0 - label1)]
thread_local.initial_exec @"odd name" weak visibility hidden = data 4
function @other = alias @f
constructor @f 101
assembly "nop\0a"

function @f(i32, i64 restrict, i64 copy 24 align 8, ...) -> i32, f64 internal no_inline cold heat 0.5 !1 {
  attributes level Os off [slp_vectorize] library all_but ["memset"] features [sse, sse2] patchable_entry 4 1
  scopes count 1 repeated 1
  slot1: size 16 align 16 pinned
  label0: b5 odds 0.250000
  label1: none
b0:
  v0 = icmp slt pred p0, -3
  v1 = not pred v0
  v2 = load i32 [p1 +8] align 4 volatile space 1 as int member 8 scope 0 2 if v0
  v3 = add nsw nuw i32 p0, 1 if v1 !-2
  v4 = psi i32 v0 ? v2, v1 ? v3
  store [slot1 -4], f32 1.5
  memfill slot1, i8 0, i64 16 align 16
  v7 = call @printf(@table+1, i32 undef, p2 copy 24 align 8, ...) -> i64, f64 convention preserve_all size(1) library
  v8 = result 1 f64 v7
  v9 = fadd f64 v8, 0x7ff8000000000001
  v10 = asm volatile inline "mov %1, %0" out(i32 class "r" early) in(i32 immediate) clobber("rax") i32 3
  v11 = result 0 i32 v10
  v12 = atomic_rmw add seq_cst i32 p1, 1
  v13 = splat i32x4 v12
  v14 = shuffle 0x000102030405060708090a0b0c0d0e0f i32x4 v13, 0x1
  v15 = native pshufd 27 i32x4 v14
  v16 = alloca i64 32 align 16
  branch v0, b1, b3 odds 0.250000
b1:
  switch p0, b2, b3 [-1: b3, 4: b3 odds 0.125000]
b2:
  trap
  unreachable
b3: preds [b1, b0]
  v21 = phi i32 b0: v4, b1: 0
  jump b4
b4:
  indirect label0, b5
b5:
  return v21, 1e-7
}

order [@f, @printf, @table, @"odd name", @other]
source_order [symbol @f, assembly 0]
file "a.c"
positions [0:1:5, 0:2:9]
"#;

#[test]
fn text_survives_parsing_and_printing() {
    let module = parse(EVERYTHING).unwrap();
    verify_module(&module).unwrap();
    assert_eq!(print(&module), EVERYTHING);
}

#[test]
fn mistakes_are_reported_with_their_line() {
    let complaint = |body: &str| {
        parse(&format!("psi-ir 1\nfunction @f(i32) {{\nstart:\n{body}\n}}")).unwrap_err().to_string()
    };
    assert_eq!(complaint("x = add i32 y, 1"), "line 4: `y` is not defined");
    assert_eq!(complaint("x = frob i32 p0"), "line 4: `frob` is not an operation");
    assert_eq!(complaint("store @g, p0"), "line 4: `@g` is not declared");
    assert_eq!(complaint("jump nowhere"), "line 4: expected a block, found `nowhere`");
    assert_eq!(complaint("x = zext i64 1"), "line 4: `1` needs a type here");
    assert!(parse("psi-ir 3").unwrap_err().message.contains("version 3"));
}

#[test]
fn a_truncated_text_never_panics() {
    for end in 0..EVERYTHING.find("}\n").unwrap() {
        let result = parse(&EVERYTHING[..end]);
        assert!(result.is_err() || !EVERYTHING[..end].contains('{'));
    }
}

#[test]
fn a_damaged_text_is_read_and_verified_or_refused() {
    let words: Vec<&str> = EVERYTHING.split_inclusive(|c: char| !c.is_ascii_alphanumeric()).collect();
    let extremes = ["0", "4294967295", "4294967296", "99999999999999999999", "v99999999 ", "b4000000000"];
    let seeds = std::env::var("PSICC_SEEDS").map_or(3000, |count| count.parse().expect("a number of seeds"));
    let mut accepted = 0;
    for seed in 0..seeds {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut mutant = words.clone();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..mutant.len());
            match random.u8(..4) {
                0 => mutant[at] = "",
                1 => mutant[at] = words[random.usize(..words.len())],
                2 => mutant.insert(at, words[random.usize(..words.len())]),
                _ => mutant.insert(at, extremes[random.usize(..extremes.len())]),
            }
        }
        let text = mutant.concat();
        let is_valid =
            std::panic::catch_unwind(|| parse(&text).is_ok_and(|module| verify_module(&module).is_ok()));
        accepted += u64::from(is_valid.unwrap_or_else(|_| panic!("seed {seed}:\n{text}")));
    }
    assert!(0 < accepted && accepted < seeds, "the mutants should be of both kinds");
}
