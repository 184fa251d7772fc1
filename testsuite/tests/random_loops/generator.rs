//! Functions that each run a few loops over three arrays, which may overlap. Nothing in them is undefined:
//! indices stay inside the arrays, and arithmetic is signed only where it cannot overflow.

use fastrand::Rng;

pub(crate) const FUNCTIONS: usize = 40;

/// Each function is called with several lengths, and with its arrays apart and at several distances.
const FRAME: &str = r#"
typedef signed char i8; typedef short i16; typedef int i32; typedef long long i64;
typedef unsigned char u8; typedef unsigned short u16; typedef unsigned u32; typedef unsigned long long u64;
int printf(const char *, ...);
static struct { i32 count; u16 bits; u64 total; } shared;
static u64 digest;
static u32 state;
static u32 next(void) { state = state * 1664525 + 1013904223; return state >> 8 ^ state << 9; }
static void mix(u64 word) { digest = (digest ^ word) * 1099511628211u + (digest >> 40); }
#define POOL(T) \
    static T pool_##T[1200]; \
    static void fill_##T(int small) { \
        for (int i = 0; i < 1200; i++) \
            pool_##T[i] = (T)0.5 ? (T)(next() % 64) / 8 - 2 : small ? (T)(next() % 9 * 12) : (T)((u64)next() * next()); \
    } \
    static void check_##T(void) { \
        for (T *p = pool_##T; p < pool_##T + 1200; p++) \
            mix((T)0.5 ? *p > -1e9 && *p < 1e9 ? (i64)(*p * 64) : 0 : (u64)*p); \
    }
POOL(i8) POOL(u8) POOL(i16) POOL(u16) POOL(i32) POOL(u32) POOL(i64) POOL(u64) POOL(float) POOL(double)
static const short trials[][3] = {
    {0, 400, 800}, {1, 400, 800}, {7, 400, 800}, {16, 400, 800}, {67, 400, 800}, {64, 0, 0},
    {33, 1, -1}, {35, -1, 3}, {48, 15, -4}, {41, -17, 16}, {50, 7, 40},
};
#define TRY(f, A, B, C) \
    digest = 0, state = 1; \
    for (int t = 0; t < 11; t++) { \
        if (t % 4 == 0) fill_##A(t == 4), fill_##B(t == 4), fill_##C(t == 4); \
        mix(f(pool_##A + 100, pool_##B + 100 + trials[t][1], pool_##C + 100 + trials[t][2], trials[t][0], t * 5 % 7)); \
        mix(shared.count), mix(shared.bits), mix(shared.total); \
        if (t % 4 == 3 || t == 10) check_##A(), check_##B(), check_##C(); \
    } \
    shared.count = shared.bits = shared.total = 0; \
    printf(#f " %llx\n", digest);
"#;

/// Each integer type, with how many bits its magnitude takes.
const INTEGERS: [(&str, u32); 8] =
    [("i8", 8), ("u8", 8), ("i16", 16), ("u16", 16), ("i32", 32), ("u32", 32), ("i64", 64), ("u64", 64)];
const ARRAYS: [&str; 3] = ["a", "b", "c"];
const COMPARISONS: [&str; 6] = ["<", "<=", ">", ">=", "==", "!="];

pub(crate) fn program(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let (mut functions, mut calls) = (String::new(), String::new());
    for number in 0..FUNCTIONS {
        let mut writer = Writer::new(random.fork());
        let [a, b, c] = writer.elements.map(|element| element.0);
        let (sum, last, body) = (writer.sum.0, writer.pick(&INTEGERS).0, writer.body());
        functions += &format!(
            "__attribute__((noinline)) u64 f{number}({a} *a, {b} *b, {c} *c, int n, int k) {{\n\
             {sum} sum = k; {last} last = 3; int mode = k & 1;\n{body}return (u64)sum * 31 + last + mode;\n}}\n"
        );
        calls += &format!("TRY(f{number}, {a}, {b}, {c})\n");
    }
    format!("{FRAME}{functions}int main(void) {{\n{calls}}}\n")
}

/// An expression, and a bound on the bits of its magnitude.
type Term = (String, u32);

struct Writer {
    random: Rng,
    elements: [(&'static str, u32); 3],
    sum: (&'static str, u32),
    /// The loop at hand steps its pointers instead of indexing them.
    walks: bool,
    /// The loop at hand keeps to what a vectoriser hopes for.
    is_plain: bool,
}

impl Writer {
    fn new(mut random: Rng) -> Writer {
        let mut integer = || INTEGERS[random.usize(..INTEGERS.len())];
        let (first, second, third, sum) = (integer(), integer(), integer(), integer());
        let elements = match random.u8(..10) {
            0 => [("float", 0); 3],
            1 => [("double", 0); 3],
            2..6 => [first; 3],
            6..8 => [first, second, second],
            _ => [first, second, third],
        };
        Writer { random, elements, sum, walks: false, is_plain: false }
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())]
    }

    fn body(&mut self) -> String {
        (0..self.random.u8(1..3))
            .map(|_| match self.random.u8(..10) {
                0 | 1 => self.row(),
                2 => self.bulk(),
                3 => self.recurrence(),
                _ => self.nest(),
            })
            .collect()
    }

    /// A few neighbours that are all computed, perhaps round a loop, before any is stored.
    fn row(&mut self) -> String {
        (self.is_plain, self.walks) = (true, false);
        let (ty, length) = (self.elements[0].0, self.pick(&[2, 4, 4, 4, 8, 16]));
        let (each, term) = (format!("for (int i = 0; i < {length}; i++)"), self.term(2).0);
        let work = match (self.random.bool(), self.is_floating()) {
            (true, _) => format!("{each} t[i] = {term};"),
            (_, true) => format!("for (int j = 0; j < n; j++) {each} t[i] += {term} * b[j];"),
            _ => format!("for (int j = 0; j < n; j++) {each} t[i] = (u64)t[i] + (u64){term} - (u64)b[j];"),
        };
        format!("{{ {ty} t[{length}] = {{0}}; {work} {each} a[i + {}] = t[i]; }}\n", self.random.u8(..3))
    }

    /// A loop that only fills or copies.
    fn bulk(&mut self) -> String {
        let header =
            self.pick(&["int i = 0; i < n; i++", "long i = n; i > k; i--", "unsigned long i = n; i--;"]);
        let source = self.pick(&["0", "-1", "k", "257", "a[i + 1]", "a[(long)i - 2]", "b[i]"]);
        format!("for ({header}) a[i] = {source};\n")
    }

    /// A loop that reads what its last trips wrote, unless another statement gets in the way.
    fn recurrence(&mut self) -> String {
        (self.is_plain, self.walks) = (self.random.bool(), false);
        let (header, sign) = self.pick(&[("int i = 0; i < n; i++", '-'), ("int i = n; i > 0; i--", '+')]);
        let [before, after] =
            [(); 2].map(|()| if self.random.bool() { self.statement(1) } else { String::new() });
        let (wide, term) = (if self.is_floating() { "" } else { "(u64)" }, self.term(1).0);
        let step =
            format!("a[i] = {wide}a[i {sign} 1] / 2 - a[i {sign} {}] / 4 + {term};", self.random.u8(1..4));
        format!("for ({header}) {{ {before} {step} {after} }}\n")
    }

    fn nest(&mut self) -> String {
        (self.is_plain, self.walks) = (self.random.u8(..5) < 3, self.random.u8(..5) == 0);
        let counter = self.pick(&["int", "int", "int", "unsigned", "long", "unsigned long", "short", "u8"]);
        let limit = self.pick(&["n", "n", "n", "n", "n / 2", "(n & ~7)", "4", "4", "8", "16", "19", "64"]);
        let header = match self.random.u8(..if self.is_plain { 8 } else { 12 }) {
            _ if self.walks => format!("for ({counter} left = {limit}, i = 0; left--; i++, a++, b++, c++)"),
            0..4 => format!("for ({counter} i = 0; i < {limit}; i++)"),
            4 => format!("for ({counter} i = k; i <= {limit}; i++)"),
            5 => format!("for ({counter} i = 0; i != {limit}; ++i)"),
            6 => format!("for ({counter} i = {limit}; i > k; i--)"),
            7 => format!("for ({counter} i = {limit}; i-- > 0;)"),
            8 => format!("for (int i = {limit} - 1; i >= 0; i -= {})", self.random.u8(1..4)),
            9 => format!("for ({counter} i = 1; i < {limit}; i += k + 1)"),
            _ => format!("for ({counter} i = 0; i < {limit}; i += {})", self.random.u8(2..5)),
        };
        let statements: String = (0..self.random.u8(1..4)).map(|_| self.statement(2) + "\n").collect();
        let outer = if !self.walks && self.random.u8(..6) == 0 { "for (int j = 0; j < k; j++) " } else { "" };
        format!("{outer}{header} {{\n{statements}}}\n")
    }

    fn element(&mut self) -> Term {
        let array = self.random.usize(..ARRAYS.len());
        let index = match (self.walks, self.is_plain) {
            (true, _) => self.pick(&["0", "0", "0", "1", "-1", "4"]),
            (_, true) => self.pick(&["i", "i", "i", "i", "i", "i + 1", "i + 8", "i + k", "(int)i - 2", "k"]),
            _ => self.pick(&[
                "i",
                "i",
                "i + 1",
                "2 * i",
                "2 * i + 1",
                "3 * i",
                "70 - i",
                "i / 2",
                "i * (k & 3)",
                "5",
            ]),
        };
        (format!("{}[{index}]", ARRAYS[array]), self.elements[array].1)
    }

    fn is_floating(&self) -> bool {
        self.elements[0].1 == 0
    }

    fn statement(&mut self, depth: u32) -> String {
        let (place, value) = (self.element().0, self.term(2).0);
        let gathered = if self.is_floating() { self.condition() } else { value.clone() };
        let (sum, wide) = (self.sum.0, if self.sum.1 > 32 { "u64" } else { "u32" });
        match self.random.u8(..if self.is_plain || depth == 0 { 10 } else { 20 }) {
            0..5 => format!("{place} = {value};"),
            5 | 6 => format!(
                "sum = ({wide})sum {} ({wide}){gathered};",
                self.pick(&["+", "+", "-", "^", "|", "&"])
            ),
            7 => format!("{{ {sum} t = {gathered}; if (t {} sum) sum = t; }}", self.pick(&COMPARISONS[..4])),
            8 => format!("if ({}) sum = ({wide})sum + ({wide}){gathered};", self.condition()),
            9 => format!("last = {gathered};"),
            10 => format!("if ({}) {}", self.condition(), self.pick(&["break;", "continue;", "return sum;"])),
            11 | 12 => {
                format!(
                    "if ({}) {{ {} }} else {}",
                    self.condition(),
                    self.statement(depth - 1),
                    self.statement(0)
                )
            }
            13 => format!("if (k > {}) {}", self.random.u8(..5), self.statement(depth - 1)),
            14 => format!("shared.{} ^= {gathered};", self.pick(&["count", "bits", "total"])),
            15 => format!("if ({}) shared.{};", self.condition(), self.pick(&["bits++", "total += last"])),
            16 => self.table(&gathered),
            17 => format!(
                "for (int m = 0; m < {}; m++) sum = ({wide})sum * 33 + m + ({wide}){gathered};",
                self.random.u8(..6)
            ),
            _ => self.machine(),
        }
    }

    fn table(&mut self, key: &str) -> String {
        let (first, scale) = (self.random.i32(-3..3), self.pick(&[1, 100, 100_000]));
        let mut cases = String::new();
        for case in (first..first + 8).filter(|&case| case != scale) {
            cases += &format!("case {case}: last = {}; break; ", self.random.i32(-3..9) * scale);
        }
        format!("switch ((int)({key} & 15) - 4) {{ {cases}{} }}", self.pick(&["", "default: last = 9;"]))
    }

    fn machine(&mut self) -> String {
        let mut cases = String::new();
        for case in 0..self.random.u8(2..6) {
            let (test, work, target) = (self.condition(), self.statement(0), self.random.u8(..6));
            let otherwise = self.pick(&["", "", "else mode = 0;", "else mode = i & 3;", "else continue;"]);
            let end = self.pick(&["break;", "break;", "break;", ""]);
            cases += &format!("case {case}: {work} if ({test}) mode = {target}; {otherwise} {end}\n");
        }
        format!("switch (mode) {{\n{cases}default: mode = 1; }}")
    }

    fn condition(&mut self) -> String {
        let (left, right) = (self.element().0, self.term(0).0);
        let (low, length, gap) =
            (self.random.u8(..100), self.random.u8(..30), self.pick(&[8, 16, 32, 32, 64]));
        let range = |low: u8| format!("{left} >= {low} && {left} <= {}", low + length);
        match self.random.u8(..if self.is_plain { 5 } else { 8 }) {
            0..4 => format!("({left} {} {right})", self.pick(&COMPARISONS)),
            4 => format!("({})", range(low)),
            5 => format!("({} || {})", range(low), range(low + gap)),
            6 => format!("({left} != {low} && {left} != {})", low + gap),
            _ => format!("({} {} {})", self.condition(), self.pick(&["&&", "||"]), self.condition()),
        }
    }

    fn term(&mut self, depth: u32) -> Term {
        if depth == 0 || self.random.u8(..5) == 0 {
            return match self.random.u8(..10) {
                0 => ("k".into(), 3),
                1 => ("(int)i".into(), 8),
                2 => (self.pick(&[0, 1, 3, 31, 127, 128, 255, -1, -128, 1000]).to_string() + " ", 10),
                _ => self.element(),
            };
        }
        let ((a, a_bits), (b, b_bits)) = (self.term(depth - 1), self.term(depth - 1));
        let widest = a_bits.max(b_bits);
        let arithmetic = |op: &str, bits: u32| match bits {
            ..31 => (format!("({a} {op} {b})"), bits),
            _ if widest > 32 => (format!("((u64){a} {op} (u64){b})"), 64),
            _ => (format!("((u32){a} {op} (u32){b})"), 32),
        };
        match self.random.u8(..if self.is_floating() { 7 } else { 14 }) {
            0 | 1 => arithmetic("+", widest + 1),
            2 => arithmetic("-", widest + 1),
            3 => arithmetic("*", if self.is_floating() { 0 } else { a_bits + b_bits }),
            4 => (format!("({a} {} {b} ? {a} : {b})", self.pick(&COMPARISONS[..4])), widest),
            5 => (format!("({} ? {a} : {b})", self.condition()), widest),
            6 if widest < 30 => (format!("({a} - {b} < 0 ? -({a} - {b}) : {a} - {b})"), widest + 1),
            6 | 7 => (self.condition(), 1),
            8 => (format!("({a} {} {b})", self.pick(&["&", "|", "^"])), widest + u32::from(widest < 32)),
            9 => (format!("({a} >> {})", self.pick(&["1", "2", "7", "8", "15", "17", "k"])), a_bits),
            10 => (format!("((u32){a} << {})", self.pick(&["1", "4", "8", "16", "k"])), 32),
            11 => (format!("({a} {} {})", self.pick(&["/", "%"]), self.pick(&[2, 3, 8, 10, 255])), a_bits),
            12 => (format!("({a} < 0 ? 0 : {a} > 255 ? 255 : {a})"), a_bits),
            _ => {
                let (ty, bits) = self.pick(&INTEGERS);
                (format!("(({ty}){a})"), bits)
            }
        }
    }
}
