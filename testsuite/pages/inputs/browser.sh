# What the tests of HTML pages share.

# browse PAGE: loads a copy of the page in Chromium, runs the script on the standard input in it, and passes if
# every `expect` there holds. A screenshot goes to the folder $SCREENSHOTS, if that is set.
browse() {
    # The page's own policy may forbid scripts, and so this one.
    grep -v Content-Security-Policy "$1" > probed.html
    echo '<script src=probe.js></script>' >> probed.html
    cat > probe.js <<END
const faults = [], select = selector => [...document.querySelectorAll(selector)];
function expect(what, holds) { if (!holds) faults.push(what); }
addEventListener("error", event => faults.push(event.message));
try {
    expect("the program's text ran as a script", !window.injected);
    expect("the page needs other files", select("[src], [href]").length === 1);
    $(cat)
} catch (error) { faults.push(error); }
document.documentElement.dataset.verdict = faults.join("; ") || "passed";
END
    show probed.html --dump-dom > document.html
    if [ -n "${SCREENSHOTS:-}" ]; then show probed.html --screenshot="$SCREENSHOTS/${1%.html}.png"; fi
    test "$(grep -o 'data-verdict="[^"]*"' document.html)" = 'data-verdict="passed"'
}

show() {
    local flags=(--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
        --disable-component-update --disable-sync --user-data-dir="$PWD/profile" --window-size=1900,900)
    # Chromium does not start as root with its sandbox on.
    if [ "$(id -u)" = 0 ]; then flags+=(--no-sandbox); fi
    chromium "${flags[@]}" "$2" "file://$PWD/$1" 2> chromium.log
}

cat > hostile.c <<'END'
#include <stdio.h>
static int weight(int n) { return n < 9 ? 3 : 5; }
int total(const int *items, int count) {
    int sum = 0;
    puts("</script><script>window.injected = 1</script><img src=x> &lt;");
    for (int i = 0; i < count; i++)
        sum = sum * items[i] + weight(items[i]);
    return sum;
}
int main(void) { return total((int[]){1, 2, 30}, 3) != 275; }
END
