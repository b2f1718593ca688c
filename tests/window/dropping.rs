//! Files that are dropped on the window.

use std::path::Path;

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::*;
use x11rb::wrapper::ConnectionExt as _;

use crate::lab::*;

/// Plays a file manager's part in the XDND protocol.
fn drop_file(lab: &Lab, path: &Path) -> Result<(), Box<dyn std::error::Error>> {
    let (server, screen) = x11rb::connect(Some(&lab.display.name))?;
    let (source, target) = (server.generate_id()?, lab.window.parse()?);
    let root = server.setup().roots[screen].root;
    server.create_window(0, source, root, 0, 0, 1, 1, 0, WindowClass::INPUT_ONLY, 0, &Default::default())?;
    let atom = |name: &str| server.intern_atom(false, name.as_bytes()).unwrap().reply().unwrap().atom;
    let tell = |name: &str, data: [u32; 5]| {
        let message = ClientMessageEvent::new(32, target, atom(name), data);
        server.send_event(false, target, EventMask::NO_EVENT, message).unwrap().check()
    };
    server.set_selection_owner(source, atom("XdndSelection"), x11rb::CURRENT_TIME)?;
    tell("XdndEnter", [source, 5 << 24, atom("text/uri-list"), 0, 0])?;
    tell("XdndPosition", [source, 0, 100 << 16 | 100, x11rb::CURRENT_TIME, atom("XdndActionCopy")])?;

    let SelectionRequestEvent { time, requestor, selection, target, property, .. } =
        lab.wait_for("a request for the path", || match server.poll_for_event().unwrap() {
            Some(Event::SelectionRequest(request)) => Some(request),
            _ => None,
        });
    let address = format!("file://{}\r\n", path.display());
    server.change_property8(PropMode::REPLACE, requestor, property, target, address.as_bytes())?;
    let response_type = SELECTION_NOTIFY_EVENT;
    let answer = SelectionNotifyEvent { response_type, sequence: 0, time, requestor, selection, target, property };
    server.send_event(false, requestor, EventMask::NO_EVENT, answer)?;
    tell("XdndDrop", [source, 0, x11rb::CURRENT_TIME, 0, 0])?;
    lab.expect("the drop finish", || {
        matches!(server.poll_for_event().unwrap(), Some(Event::ClientMessage(it)) if it.type_ == atom("XdndFinished"))
    });
    Ok(())
}

#[test]
fn dropped_shaders_images_meshes_and_folders_open() {
    let mut lab = Lab::opened();
    let dropped = |name: &str| drop_file(&lab, &lab.path(name)).unwrap();
    let write = |name: &str, text: &str| std::fs::write(lab.path(name), text).unwrap();
    lab.click("light 0 on");
    lab.expect_color(MIDDLE, GREEN);

    write("notes.txt", "");
    dropped("notes.txt");
    lab.expect_text("notes.txt is not a folder");

    std::fs::create_dir(lab.path("other")).unwrap();
    let sample = "return Albedo.Sample(Basic, uv);";
    let main = format!("float4 main(float4 pixel : SV_POSITION, float2 uv : TEXCOORD) : SV_TARGET {{ {sample} }}");
    write("other/Flat.hlsl", &format!("Texture2D Albedo; SamplerState Basic;\n{main}"));
    dropped("other/Flat.hlsl");
    lab.expect_text("Flat");

    write("other/sail.obj", "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nf 1 2 3 4\nf 4 3 2 1\n");
    dropped("other/sail.obj");
    lab.show_panel("Scene");
    lab.expect_text("sail.obj");
    image::RgbImage::from_pixel(4, 4, image::Rgb([10, 20, 200])).save(lab.path("other/paint.png")).unwrap();
    dropped("other/paint.png");
    lab.expect_color(MIDDLE, [10, 20, 200]);

    dropped("project");
    lab.expect_color(MIDDLE, GREEN);
    lab.quit();
}
