// emit: -E -P -std=c23
#embed "inputs/bytes.bin"
// check: {{^ *}}0,1,255,65{{$}}
#embed "inputs/bytes.bin" limit(1 + 1) prefix({) suffix(, 9}) if_empty(none)
// check-next: {0,1, 9}
#embed "inputs/bytes.bin" limit(0) prefix({) if_empty(none)
// check-next: {{^ *}}none{{$}}
#if __has_embed("inputs/bytes.bin") == 1 && __has_embed("inputs/bytes.bin" limit(0)) == 2 \
    && !__has_embed("absent") && !__has_embed("embed.c" odd(1))
answered
#endif
// check-next: answered
