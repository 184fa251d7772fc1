// flags: -std=c23
[[deprecated("use 'fresh'")]] int stale(void);
int gone(void) __attribute__((unavailable));
struct [[deprecated]] old { int a; };
struct mixed { int kept, dropped [[deprecated]]; } mixed;
struct [[nodiscard]] status { int code; } attempt(void);
enum { ancient [[deprecated]] };
[[deprecated]] int excused(void) { return stale(); }

int user(void) {
  struct old *old = nullptr; // warning: 'old' is deprecated
  attempt();                 // warning: should not be ignored
  mixed.dropped = mixed.kept; // warning: 'dropped' is deprecated
  gone();                    // error: 'gone' is unavailable
  stale();                   // warning: 'stale' is deprecated: use 'fresh'
  return ancient;            // warning: 'ancient' is deprecated
}
