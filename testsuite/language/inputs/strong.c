int replaced(void) { return 1; }
const int replaced_constant = 1;
int strong_name(void) { return 5; }
