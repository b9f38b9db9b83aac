//! Guesses what a misspelt word was meant to be.

/// "did you mean …?", if a candidate is near enough to `word`.
pub fn did_you_mean<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let lower = word.to_lowercase();
    let tolerance = (word.len() + 1) / 3;
    let near = candidates
        .into_iter()
        .filter(|candidate| *candidate != word && candidate.len().abs_diff(word.len()) <= tolerance)
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate));
    let (distance, best) = near.min()?;
    (distance <= tolerance).then(|| format!("did you mean `{best}`?"))
}

/// The first few of `words`, for a message.
pub fn list<'a>(words: impl IntoIterator<Item = &'a str>) -> String {
    const SHOWN: usize = 12;
    let mut quoted: Vec<_> = words.into_iter().take(SHOWN + 1).map(|word| format!("`{word}`")).collect();
    if let Some(more) = quoted.get_mut(SHOWN) {
        *more = "…".into();
    }
    quoted.join(", ")
}

/// The nearest of `choices`, or else all of them; `plural` says what they are.
pub fn choose_from<'a>(
    word: &str,
    plural: &str,
    choices: impl IntoIterator<Item = &'a str> + Clone,
) -> String {
    did_you_mean(word, choices.clone()).unwrap_or_else(|| format!("the {plural} are {}", list(choices)))
}
