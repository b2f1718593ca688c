//! Colours, spacing and fonts. The interface counts in the screen's own pixels, so text is sharp at any scale.

use imgui::{Context, Direction, FontConfig, FontGlyphRanges, FontId, FontSource, Style, StyleColor};

pub type Color = [f32; 4];

const fn rgb(hex: u32) -> Color {
    let [_, red, green, blue] = hex.to_be_bytes();
    [red as f32 / 255.0, green as f32 / 255.0, blue as f32 / 255.0, 1.0]
}

pub const fn faded([red, green, blue, _]: Color, alpha: f32) -> Color {
    [red, green, blue, alpha]
}

/// Behind the panels: menus, tabs and the status line.
pub const CHROME: Color = rgb(0x14161a);
pub const PANEL: Color = rgb(0x1d2026);
pub const FIELD: Color = rgb(0x2a2e37);
const FIELD_HOVERED: Color = rgb(0x363b47);
pub const LINE: Color = rgb(0x3a404c);
pub const TEXT: Color = rgb(0xdadee6);
pub const DIM: Color = rgb(0x939bab);
pub const ACCENT: Color = rgb(0x62aeff);
pub const GOOD: Color = rgb(0x7ccf94);
pub const WARNING: Color = rgb(0xf0c065);
pub const ERROR: Color = rgb(0xff7d78);
pub const COMMENT: Color = rgb(0x76839a);
pub const KEYWORD: Color = rgb(0xc99cf2);
pub const TYPE: Color = rgb(0x62c8d8);
pub const FUNCTION: Color = rgb(0x8fbcff);
pub const LITERAL: Color = rgb(0xe8ad7a);
pub const CLEAR: Color = [0.0; 4];

/// Pairs of first and last: Latin, Greek, Cyrillic, punctuation, arrows, control pictures and a few signs.
#[rustfmt::skip]
const GLYPHS: &[u32] = &[
    0x0020, 0x024f, 0x0370, 0x04ff, 0x1ea0, 0x1ef9, 0x200b, 0x2026, 0x2190, 0x2195, 0x21b6, 0x21bb, 0x21c4, 0x21c4,
    0x2212, 0x2212, 0x221e, 0x221e, 0x25b6, 0x25b6, 0x25cb, 0x25cf, 0x26a0, 0x26a0, 0x2713, 0x2717, 0x275a, 0x275a,
    0xfffd, 0xfffd, 0,
];
const LATIN_1: &[u32] = &[0x0020, 0x00ff, 0x2026, 0x2026, 0];

#[derive(Clone, Copy)]
pub struct Fonts {
    pub plain: FontId,
    pub mono: FontId,
    /// For the lab's own headings; it has few glyphs.
    pub bold: FontId,
}

/// `plain` is imgui's style as it was at the start.
pub fn apply(imgui: &mut Context, plain: Style, scale: f32) -> Fonts {
    let style = imgui.style_mut();
    *style = plain;
    set_sizes(style);
    style.scale_all_sizes(scale);
    set_colors(style);

    let atlas = imgui.fonts();
    atlas.clear();
    let mut add = |data: &[u8], size: f32, glyphs: &'static [u32]| {
        let glyph_ranges = FontGlyphRanges::from_slice(glyphs);
        let config = FontConfig {
            glyph_ranges,
            oversample_h: 1,
            pixel_snap_h: true,
            rasterizer_multiply: 1.15,
            ..FontConfig::default()
        };
        atlas.add_font(&[FontSource::TtfData { data, size_pixels: (size * scale).round(), config: Some(config) }])
    };
    Fonts {
        plain: add(dejavu::sans::regular(), 15.0, GLYPHS),
        mono: add(dejavu::sans_mono::regular(), 15.0, GLYPHS),
        bold: add(dejavu::sans::bold(), 15.0, LATIN_1),
    }
}

fn set_sizes(style: &mut Style) {
    style.window_padding = [10.0, 8.0];
    style.frame_padding = [7.0, 4.0];
    style.item_spacing = [8.0, 4.0];
    style.item_inner_spacing = [4.0, 4.0];
    style.cell_padding = [5.0, 2.0];
    style.indent_spacing = 14.0;
    style.scrollbar_size = 11.0;
    style.grab_min_size = 8.0;
    style.window_min_size = [120.0, 60.0];
    style.window_border_size = 0.0;
    style.window_menu_button_position = Direction::None;
    [style.frame_rounding, style.grab_rounding, style.tab_rounding, style.popup_rounding] = [3.0; 4];
    style.disabled_alpha = 0.4;
}

fn set_colors(style: &mut Style) {
    use StyleColor::*;
    let groups: [(Color, &[StyleColor]); 12] = [
        (TEXT, &[Text]),
        (DIM, &[TextDisabled, ScrollbarGrabHovered, ScrollbarGrabActive]),
        (CHROME, &[TitleBg, TitleBgActive, TitleBgCollapsed, MenuBarBg, Tab, TabUnfocused, DockingEmptyBg, PopupBg]),
        (PANEL, &[WindowBg, TableHeaderBg]),
        (FIELD, &[FrameBg, Button, TabActive, TabUnfocusedActive, TableBorderLight, Separator]),
        (FIELD_HOVERED, &[FrameBgHovered, FrameBgActive, ButtonHovered, TabHovered]),
        (LINE, &[Border, ScrollbarGrab, TableBorderStrong]),
        (ACCENT, &[CheckMark, SeparatorActive, PlotHistogram, DragDropTarget, NavHighlight]),
        (faded(ACCENT, 0.5), &[SliderGrab, SliderGrabActive, ButtonActive, SeparatorHovered, DockingPreview]),
        (faded(ACCENT, 0.22), &[Header]),
        (faded(ACCENT, 0.3), &[HeaderHovered, HeaderActive, TextSelectedBg]),
        (CLEAR, &[ChildBg, ScrollbarBg, ResizeGrip, TableRowBg]),
    ];
    for (color, uses) in groups {
        uses.iter().for_each(|slot| style[*slot] = color);
    }
}
