// C17 6.4: constants and string literals.
int octal = 089;               // error: invalid digit '8'
int suffix = 12abc;            // error: invalid suffix
int mixed_case = 1lL;          // error: invalid suffix
int huge = 99999999999999999999999; // error: too large
int empty = 0x;                // error: no digits
double exponent = 1e+;         // error: exponent has no digits
double hexadecimal = 0x1.8;    // error: needs an exponent
double float_suffix = 1.0u;    // error: invalid suffix
int basic = L'\u0041';         // error: universal character name
int surrogate = L'\ud800';     // error: universal character name
int wide_escape = '\x100';     // error: out of range
int octal_escape = '\777';     // error: out of range
int no_digits = '\x';          // error: hexadecimal digit
int two_units = u'\U0001F600'; // error: one code unit
void *joined = u8"a" L"b";     // error: different prefixes
int \u0301;                    // error: stray
