/* A little of all C, for `mutation.rs`, with spaces where it may be changed. */
typedef enum : char { low = 1 , high } number ;
typedef struct { int bits : 1 ; long whole ; union { double real ; char text [ 65 ] ; } ; } record ;
typedef int vector __attribute__ (( vector_size ( 16 ) )) ;
typedef float row [ 1 + 1 ] ;
typedef _BitInt ( 65 ) wide ;
static const record fixed = { 1 , .text = "s" , .whole = 65 << 1 } ;
static _Atomic long count = 1 ;
extern int list [ ] ;
int * addresses [ ] = { [ 1 ... 65 ] = list + 1 , 0 } ;
constexpr double half = 2.5 / 65 ;
static void release ( void * p ) { }
static inline record copy ( record r , wide n , ... ) {
  __builtin_va_list rest ;
  __builtin_va_start ( rest , n ) ;
  r . real += __builtin_va_arg ( rest , double ) + n ;
  return __builtin_va_arg ( rest , int ) ? r : fixed ;
}
long body ( int n , double real , _Complex float z , vector v , char * p , row grid [ n ] ) {
  record r = { n , 1 } ;
  volatile _Bool flag = real < 2.5 && p ;
  __int128 sum = ( long ) p * n ;
  char text [ n + 1 ] ;
  int held __attribute__ (( cleanup ( release ) )) = sizeof ( text ) ;
  auto same = z * 1i - real ;
  for ( register int i = 0 ; i < n ; i += 1 ) {
    switch ( p [ i ] % 65 ) {
    case 0 ... 1 : continue ;
    case 'c' : v = v + ( vector ) { i , n } * 65 ; break ;
    default : goto * ( flag ? && out : && again ) ;
    }
  again :
    grid [ i ] [ 1 ] = ( float ) copy ( r , sum , real , z , v ) . whole ;
    r . bits >>= ( count += 1 ) & ~ n ;
  }
  do sum = sum / ( { long inner = n ?: -1 ; inner ; } ) ; while ( ! __real__ ( z ) || - n == v [ 0 ] ) ;
  __asm__ ( "" : "+r" ( n ) : "m" ( r ) , "g" ( real ) ) ;
  flag = __builtin_add_overflow ( n , count , & sum ) | __builtin_constant_p ( n ) ;
  __atomic_exchange_n ( & held , __builtin_popcount ( n ) , 0 ) ;
out :
  return _Generic ( real , double : ( number ) { high } , default : 0 ) + ( _Float128 ) half + same ;
}
