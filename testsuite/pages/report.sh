# The page of psi-bench has its tables and charts, and keeps as text what names and programs say.
# needs: chromium
. "$HERE/inputs/browser.sh"
cat > suite.toml <<'END'
version = 1
[defaults]
sources = ["hostile.c"]
[benchmark.plain]
ref = { contains = ["injected"] }
[benchmark."</script><script>window.injected = 1</script>"]
ref = { contains = ["injected"] }
[benchmark.wrong]
ref = { expected = "something else" }
END
status=0
psi-bench run --manifest suite.toml --runs 1 --cc 'psicc -O0' --cc "psicc -O2 '-DTAG=<img src=x>'" -o results.json || status=$?
test $status = 1
psi-bench report results.json --format html > report.html || test -s report.html

browse report.html <<'END'
    const cells = select("td, th").map(cell => cell.textContent);
    expect("a benchmark's name is not text", cells.includes("</script><script>window.injected = 1</script>"));
    expect("a compiler's name is not text", cells.some(cell => cell.includes("<img src=x>")));
    expect("the wrong output is not shown", cells.some(cell => /<\/script>.*something else/.test(cell)));
    expect("the page has a script", select("script").length === 1);
    expect("no chart has bars", select("figure i").some(bar => bar.getBoundingClientRect().width > 20));
    expect("the page is too wide", document.documentElement.scrollWidth <= innerWidth);
END
