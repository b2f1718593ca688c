//! The system's clipboard, for imgui.

/// It connects on first use. Where there is no system clipboard, text can still be copied within the lab.
#[derive(Default)]
pub struct Clipboard {
    system: Option<arboard::Clipboard>,
    own: Option<String>,
}

impl Clipboard {
    fn system(&mut self) -> Option<&mut arboard::Clipboard> {
        self.system = self.system.take().or_else(|| arboard::Clipboard::new().ok());
        self.system.as_mut()
    }
}

impl imgui::ClipboardBackend for Clipboard {
    fn get(&mut self) -> Option<String> {
        let text = self.system().and_then(|system| system.get_text().ok()).or_else(|| self.own.clone());
        // imgui takes a C string.
        text.map(|text| text.replace('\0', ""))
    }

    fn set(&mut self, text: &str) {
        self.own = Some(text.to_owned());
        let _ = self.system().map(|system| system.set_text(text));
    }
}
