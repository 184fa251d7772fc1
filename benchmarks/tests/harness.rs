//! `psi-bench` as its users see it, on benchmarks whose "build" only writes a shell script.

use std::fs;
use std::process::Command;

use tempfile::TempDir;

struct Session(TempDir);

impl Session {
    /// Each benchmark is a name and the script that stands for its program, which should print `42`.
    fn with(benchmarks: &[(&str, &str)]) -> Self {
        let mut manifest = "version = 1\n[defaults]\nexpected = '42'\nref = {}\n".to_owned();
        for (name, script) in benchmarks {
            let build = format!("printf '#!/bin/sh\\n{script}' > \"$OUTPUT\"; chmod +x \"$OUTPUT\"");
            manifest += &format!("[benchmark.{}]\nbuild = {build:?}\n", serde_json::to_string(name).unwrap());
        }
        let session = Self(tempfile::tempdir().unwrap());
        fs::write(session.0.path().join("suite.toml"), manifest).unwrap();
        session
    }

    /// The exit status, and everything that was printed.
    fn psi_bench(&self, line: &str) -> (Option<i32>, String) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_psi-bench"));
        let output = command.args(line.split(' ')).current_dir(&self.0).output().unwrap();
        (output.status.code(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
    }

    fn run(&self, flags: &str) -> (Option<i32>, String) {
        self.psi_bench(&format!("run --manifest suite.toml --cc true {flags}"))
    }

    fn results(&self) -> serde_json::Value {
        serde_json::from_slice(&fs::read(self.0.path().join("psi-bench.json")).unwrap()).unwrap()
    }
}

#[test]
fn a_benchmark_that_fails_hangs_or_lies_has_no_score() {
    let session = Session::with(&[
        ("good", "echo 42"),
        ("lying", "echo 41"),
        ("failing", "exit 3"),
        ("hanging", "sleep 60"),
    ]);
    let (status, output) = session.run("--timeout 2 --runs 3");
    assert_eq!(status, Some(1));
    for expected in ["line 1 is \"41\", not \"42\"", "exit status 3", "still running after 2 s", "1 of 4"] {
        assert!(output.contains(expected), "{expected} is not in {output}");
    }
    for measurement in session.results()["measurements"].as_array().unwrap() {
        let runs = measurement["run_seconds"].as_array().map(Vec::len);
        assert_eq!(runs, (measurement["benchmark"] == "good").then_some(3));
    }
    assert_eq!(session.run("--runs 1 good").0, Some(0));
}

#[test]
fn a_benchmark_that_prints_for_ever_is_stopped() {
    let (status, output) = Session::with(&[("babbling", "yes")]).run("--runs 1");
    assert!(status == Some(1) && output.contains("stopped after printing"), "{output}");
}

#[test]
fn a_benchmark_may_read_and_write_files() {
    let session = Session::with(&[("filter", "tr a b < data.in > data.out")]);
    let write = |name: &str, bytes: &[u8]| fs::write(session.0.path().join(name), bytes).unwrap();
    let manifest = fs::read_to_string(session.0.path().join("suite.toml")).unwrap();
    let input = "ref = { files = ['*.in'], output_file = 'data.out', expected_file = 'wanted' }";
    write("suite.toml", manifest.replace("ref = {}", input).as_bytes());
    write("wanted", b"b\xfe");
    for (data, status) in [(b"a\xfe", 0), (b"a\xff", 1)] {
        write("data.in", data);
        assert_eq!(session.run("--runs 2").0, Some(status));
    }
}

#[test]
fn an_interrupted_session_keeps_what_finished() {
    let session = Session::with(&[("first", "echo 42"), ("second", "kill -KILL $PPID")]);
    assert_eq!(session.run("--runs 1").0, None);
    assert_eq!(session.results()["measurements"].as_array().unwrap().len(), 1);
    assert!(session.psi_bench("report").1.contains("interrupted"));
}

#[test]
fn an_interrupted_session_resumes() {
    let session = Session::with(&[("first", "echo 42"), ("second", "kill -KILL $PPID")]);
    assert_eq!(session.run("--runs 1").0, None);
    let mended = Session::with(&[("first", "exit 1"), ("second", "echo 42")]);
    fs::copy(mended.0.path().join("suite.toml"), session.0.path().join("suite.toml")).unwrap();
    assert!(session.run("--resume --cc other=true").1.contains("cannot resume"));
    let (status, output) = session.run("--runs 1 --resume");
    assert!(status == Some(0) && output.contains("2 of 2") && !output.contains("interrupted"), "{output}");
}

#[test]
fn names_stay_text_in_every_report() {
    let session = Session::with(&[("=1+1,\"</script><b>\u{1b}[2J", "echo 42")]);
    assert_eq!(session.run("--runs 1").0, Some(0));
    for line in ["report", "compare psi-bench.json psi-bench.json"] {
        assert!(session.psi_bench(line).1.contains("=1+1,\"</script><b>\\u{1b}[2J"));
    }
    assert!(session.psi_bench("report --format csv").1.contains("\n\"'=1+1,\"\"</script>"));
    let page = session.psi_bench("report --format html").1;
    assert!(page.contains("&quot;&lt;/script&gt;&lt;b&gt;") && !page.contains("</script>"));
}

#[test]
fn the_chart_has_a_point_for_each_compiler() {
    let session = Session::with(&[("good", "echo 42")]);
    assert_eq!(session.run("--runs 1 --cc <b>=true").0, Some(0));
    let picture = session.psi_bench("report --format svg").1;
    assert_eq!(picture.matches("<circle").count(), 2);
    assert!(picture.contains(">true (1.00, 1.00)<") && picture.contains(">&lt;b&gt; ("), "{picture}");
}

#[test]
fn each_suite_has_means_of_its_own() {
    let session = Session::with(&[("good", "echo 42")]);
    let manifest = fs::read_to_string(session.0.path().join("suite.toml")).unwrap();
    fs::write(session.0.path().join("other.toml"), manifest.replace("good", "second")).unwrap();
    let output = session.run("--runs 1 --manifest other.toml").1;
    assert!(output.contains("baseline, in suite") && output.contains("baseline, in other"), "{output}");
    assert_eq!((output.matches("1 of 1").count(), output.matches("2 of 2").count()), (2, 1));
}

#[test]
fn mistakes_are_named() {
    let session = Session::with(&[("good", "echo 42")]);
    assert!(session.run("absent").1.contains("no benchmark called \"absent\""));
    assert!(session.run("--input train").1.contains("no `train` input"));
    assert!(session.psi_bench("report suite.toml").1.contains("cannot read results from suite.toml"));
    fs::write(session.0.path().join("suite.toml"), "version = 1\n[benchmark.a]\nsources = ['a.c']\nref = {}")
        .unwrap();
    assert!(session.run("a").1.contains("each input needs `expected`"));
}

#[test]
fn a_kernel_validates_with_the_system_compiler() {
    let (status, output) = Session::with(&[]).psi_bench("run crc --cc cc --input test --runs 1");
    assert_eq!(status, Some(0), "{output}");
}
