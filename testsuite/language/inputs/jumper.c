void jump_back(void **buffer) { __builtin_longjmp(buffer, 1); }
int catch_jump(void (*jump)(void **)) {
  void *buffer[5];
  if (__builtin_setjmp(buffer)) return 1;
  jump(buffer);
  return 0;
}
