//! The panels that there are.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Panel {
    Lights,
    Scene,
    Variables,
    Frame,
    Programs,
    Compare,
    Stack,
    Probe,
    Source,
    Audit,
    Layout,
    Problems,
}

impl Panel {
    pub const ALL: [Self; 12] = [
        Self::Lights,
        Self::Scene,
        Self::Variables,
        Self::Frame,
        Self::Programs,
        Self::Compare,
        Self::Stack,
        Self::Probe,
        Self::Source,
        Self::Audit,
        Self::Layout,
        Self::Problems,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Lights => "Lights",
            Self::Scene => "Scene",
            Self::Variables => "Variables",
            Self::Frame => "Frame",
            Self::Programs => "Programs",
            Self::Compare => "Compare",
            Self::Stack => "Stack",
            Self::Probe => "Probe",
            Self::Source => "Source",
            Self::Audit => "Audit",
            Self::Layout => "Layout",
            Self::Problems => "Problems",
        }
    }
}
