//! The other programs that a test needs, which a machine may lack.

/// What a test needs without saying so, by the text that shows it.
const IMPLIED: &[(&str, &str)] = &[("// with-gcc:", "gcc"), ("-fspill=ilp", "cbc")];

/// The programs that the test with this text needs, and that are not on `PATH`.
pub(crate) fn missing(text: &str) -> Vec<&str> {
    let lists =
        text.lines().filter_map(|line| line.strip_prefix("# needs:").or(line.strip_prefix("// needs:")));
    let implied = IMPLIED.iter().filter(|row| text.contains(row.0)).map(|row| row.1);
    let path = std::env::var_os("PATH").unwrap_or_default();
    let is_installed = |tool: &str| std::env::split_paths(&path).any(|folder| folder.join(tool).exists());
    lists.flat_map(str::split_whitespace).chain(implied).filter(|tool| !is_installed(tool)).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_what_is_absent_is_missing() {
        assert_eq!(
            super::missing("# needs: sh absent-one\n// needs: absent-two"),
            ["absent-one", "absent-two"]
        );
    }
}
