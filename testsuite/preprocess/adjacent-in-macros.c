// Tokens that touch in a replacement list still touch in the listing. Those that only meet there are kept apart.
// emit: -E -P
// check: *(.data..percpu..first) 1..2
// check: {{\. \. \.$}}
#define SECTIONS *(.data..percpu..first) 1..2
#define SAME(x) x
SECTIONS
SAME(.)SAME(.)SAME(.)
