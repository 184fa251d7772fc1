// A constant of many digits.
// grows: 2000 -O2
double d = 0.\
7$each\
;
