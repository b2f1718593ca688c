//! The words in a name.

/// Splits a name into lower-case words and numbers: `g_dirLight2WVP` gives `g dir light 2 wvp`.
pub fn words(name: &str) -> Vec<String> {
    let letters: Vec<char> = name.chars().collect();
    let mut words: Vec<String> = Vec::new();
    for (i, &letter) in letters.iter().enumerate().filter(|(_, letter)| letter.is_alphanumeric()) {
        let before = i.checked_sub(1).map(|i| letters[i]).filter(|before| before.is_alphanumeric());
        let starts_word = before.is_none_or(|before| {
            let ends_capitals = letters.get(i + 1).is_some_and(|after| after.is_lowercase());
            before.is_numeric() != letter.is_numeric()
                || letter.is_uppercase() && (before.is_lowercase() || ends_capitals)
        });
        match words.last_mut() {
            Some(word) if !starts_word => word.extend(letter.to_lowercase()),
            _ => words.push(letter.to_lowercase().collect()),
        }
    }
    words
}
