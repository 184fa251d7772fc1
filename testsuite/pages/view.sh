# The page of -fview shows every stage, keeps the source as text, and follows clicks. It changes no code.
# needs: chromium
. "$HERE/inputs/browser.sh"

for target in x86_64-linux-gnu st231-elf; do
    psicc --target=$target -fverify -O2 -c hostile.c -fview=total -o $target.o
    psicc --target=$target -fverify -O2 -c hostile.c -o plain.o
    cmp $target.o plain.o
    browse $target.total.html <<'END'
    const titles = select("summary").map(title => title.textContent.split(",")[0]);
    for (const title of ["source", "input", "ssa", "inline", "control flow", "select", "regalloc", "instructions"])
        expect(`no column ${title}`, titles.includes(title));
    select("nav button")[1].click();
    expect("a stage does not open", select("details")[1].clientWidth > 100);
    select("nav button")[1].click();
    const marked = kind => select(`[data-kind=${kind}] div.marked`).map(line => line.textContent);
    const withText = (selector, text) => select(selector).findLast(line => line.textContent.includes(text));
    expect("the source is not text", withText("[data-kind=source] div", '"</script><script>window.injected'));
    expect("no graph", select("section svg rect").length > 2 && select("section svg path").length > 2);
    expect("no pressure", select("u").some(bar => bar.textContent > 2));

    withText("[data-kind=source] div", "puts").click();
    for (const kind of ["Ir", "Machine", "Assembly"])
        expect(`the call is not marked in ${kind}`, marked(kind).some(line => /call/.test(line)));
    expect("more than the call is marked", !marked("Assembly").some(line => /mul/.test(line)));

    withText("[data-kind=Assembly] div", "mul").querySelector("a").click();
    expect("a register does not lead to its value", marked("Ir").some(line => / = mul/.test(line)));

    const product = withText("[data-kind=Ir] div", " = mul").querySelector("a");
    product.click();
    expect("the uses are not marked", select("details[open][data-kind=Ir] a.marked").length > 1);
    expect("another value is marked", select("a.marked").every(name => name.textContent === product.textContent));
    expect("the value's line is not marked", /^[^,]*sum = sum[^,]*$/.test(marked("source")));
    for (const kind of ["Machine", "Assembly"])
        expect(`the product is not marked in ${kind}`, /mul/.test(marked(kind)) && !/call/.test(marked(kind)));
END
done
grep -q ';;' st231-elf.total.html

psicc -O0 -S hostile.c -fview=weight
grep -q instructions hostile.weight.html
psicc -c hostile.c -fview=absent 2>&1 | grep "no function 'absent'"
