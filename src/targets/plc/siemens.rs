//! Respells portable statements as Siemens SCL.

use rustc_hash::FxHashSet;

/// Marks each of `variables` with `#`, and names the arguments of `MIN` and `MAX`.
pub fn respell(statements: &str, variables: &FxHashSet<&str>) -> String {
    let mut respelled = String::new();
    // For each open bracket, whether it holds the arguments of `MIN` or `MAX`.
    let mut brackets = Vec::new();
    let mut previous = "";
    for token in tokens(statements) {
        if variables.contains(token) {
            respelled.push('#');
        }
        respelled.push_str(token);
        match token {
            "(" | "[" => {
                let is_named = matches!(previous, "MIN" | "MAX");
                respelled.push_str(if is_named { "IN1 := " } else { "" });
                brackets.push(is_named);
            }
            ")" | "]" => drop(brackets.pop()),
            "," if brackets.last() == Some(&true) => respelled.push_str(" IN2 :="),
            _ => {}
        }
        previous = token;
    }
    respelled
}

/// Comments, words and single characters of ASCII text.
fn tokens(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let length = match text.starts_with("(*") {
            true => text.find("*)").map(|end| end + 2),
            false => text.find(|c: char| !c.is_ascii_alphanumeric() && !matches!(c, '_' | '#' | '.')),
        };
        let token;
        (token, text) = text.split_at_checked(length.unwrap_or(text.len()).max(1))?;
        Some(token)
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_variables_and_arguments_change() {
        let variables = ["x", "E5"].into_iter().collect();
        assert_eq!(
            super::respell("(* x *) x := MIN(MAX(E5[x], 1), (x)) * LREAL#1.0E5;", &variables),
            "(* x *) #x := MIN(IN1 := MAX(IN1 := #E5[#x], IN2 := 1), IN2 := (#x)) * LREAL#1.0E5;"
        );
    }
}
