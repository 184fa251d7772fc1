int base(void);
int answer(void);
