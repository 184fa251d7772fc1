program: main.o libanswer.so libbase.a
	$(CC) $(LDFLAGS) main.o -L. -lanswer -lbase -Wl,-rpath,'$$ORIGIN' -o $@
libanswer.so: answer.o libbase.a
	$(CC) $(LDFLAGS) -shared $^ -o $@
libbase.a: base.o
	$(AR) rcs $@ $^
%.o: %.c
	$(CC) $(CPPFLAGS) $(CFLAGS) -fPIC -MMD -MP -c $< -o $@
check: program
	./program
-include *.d
