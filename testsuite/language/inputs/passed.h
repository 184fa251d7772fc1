struct partial { unsigned char bits : 3; _Bool flag; };
// The inner unions are integers before they meet the long double, which would send a double to memory.
union nested { long double wide; long first; union { double real; _Bool flag; } halves[2]; };
#pragma pack(push, 4)
struct __attribute__((packed)) squeezed { long bits : 9; };
#pragma pack(pop)

int takes_partial(struct partial), takes_nested(union nested), packed_size(void);
