//! Draws the state. A frame's cost follows the screen, never the input, the table or the forest.

mod hints;
mod status;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;
use ratatui::widgets::{Block, BorderType, Clear, Widget};

use crate::debugger::model::overlay::Overlay;
use crate::debugger::model::state::State;
use crate::debugger::panes::scene::Scene;
use crate::debugger::panes::sheet::{PAN, Room, Sheet, room_in};
use crate::debugger::screen::layout::{Layout, Pane, Slot};
use crate::debugger::screen::text::{clip, faint, plain, span};
use crate::debugger::screen::theme;

pub use hints::hint_at;

pub fn draw(state: &State, buffer: &mut Buffer) {
    let (scene, layout) = (Scene::of(state), state.layout());
    if state.overlay.as_ref().is_none_or(|overlay| overlay.kind.size().is_some()) {
        layout.slots.iter().for_each(|slot| draw_pane(&scene, slot, buffer));
        layout.slots.iter().for_each(|slot| draw_divider(slot.area, buffer));
    }
    if let Some(overlay) = &state.overlay {
        draw_overlay(&scene, overlay, &layout, buffer);
    }
    put_lines(status::banner(state), layout.banner, buffer);
    put_lines([status::line(&scene, layout.status.width.into())], layout.status, buffer);
    put_lines(status::sentence(&scene, layout.sentence), layout.sentence, buffer);
    put_lines([hints::line(state, layout.hints)], layout.hints, buffer);
    if !state.coloured {
        theme::remove_colour(buffer);
    }
}

fn draw_pane(scene: &Scene, slot: &Slot, buffer: &mut Buffer) {
    let (area, room) = (slot.area, scene.room(slot.shown));
    let sheet = scene.pane(slot.shown, room);
    let is_focused = scene.state.focus() == slot.shown;
    let top = Rect { height: area.height.min(1), ..area };
    put_lines([faint(&"─".repeat(area.width.into())).into()], top, buffer);
    let mut end = area.x;
    for (pane, place) in slot.titles() {
        let style = match pane == slot.shown {
            true if is_focused => theme::FOCUSED,
            true => theme::STRONG,
            false => theme::FAINT,
        };
        put_lines([span(&slot.label(pane), style).into()], place, buffer);
        end = place.right();
    }
    put_note(
        &sheet.note,
        Rect { x: end, width: top.right().saturating_sub(end + 1), ..top },
        buffer,
    );
    // In the input, a bar would hide the marks; the selected token shows the cursor.
    draw_sheet(&sheet, room, slot.inner(), slot.shown != Pane::Input, buffer);
}

/// The line on the left of a pane, joined to the titles' lines.
fn draw_divider(area: Rect, buffer: &mut Buffer) {
    for y in (area.top()..area.bottom()).filter(|_| area.x > 0 && area.width > 0) {
        let is_line = |y: u16, x: u16, glyphs: &str| glyphs.contains(buffer[(x, y)].symbol());
        let from_left = is_line(y, area.x - 1, "─");
        let glyph = match y == area.y {
            true if y > 0 && is_line(y - 1, area.x, "│") => "┼",
            true => "┬",
            false if from_left => "┤",
            false => "│",
        };
        buffer[(area.x, y)].set_symbol(glyph).set_style(theme::FAINT);
    }
}

fn draw_overlay(scene: &Scene, overlay: &Overlay, layout: &Layout, buffer: &mut Buffer) {
    let (frame, inner) = layout.overlay(overlay.kind.size());
    let mut room = room_in(inner, overlay.viewport);
    let sheet = scene.overlay(&overlay.kind, room);
    if !overlay.kind.is_prose() {
        room.viewport.cursor.get_or_insert(sheet.home.start);
    }
    Clear.render(frame, buffer);
    Block::bordered()
        .border_type(BorderType::Rounded)
        .border_style(theme::FAINT)
        .render(frame, buffer);
    let title = Line::from(span(&format!(" {} ", overlay.kind.title()), theme::FOCUSED));
    let top = Rect { x: inner.x, width: inner.width, height: frame.height.min(1), ..frame };
    let taken = (title.width() as u16).min(top.width);
    put_lines([title], top, buffer);
    put_note(&sheet.note, Rect { x: top.x + taken, width: top.width - taken, ..top }, buffer);
    draw_sheet(&sheet, room, inner, true, buffer);
}

fn put_note(note: &Line<'static>, area: Rect, buffer: &mut Buffer) {
    if note.width() > 0 && area.width > 3 {
        let mut line = Line::from(plain(" "));
        line.extend(clip(note.clone(), 0, usize::from(area.width) - 2));
        line.push_span(plain(" "));
        put_lines([line], area, buffer);
    }
}

/// The scroll bar stands in the margin on the right of `area`.
fn draw_sheet(sheet: &Sheet, room: Room, area: Rect, shows_cursor: bool, buffer: &mut Buffer) {
    let window = sheet.window(&room.viewport, room.height);
    let skip = if sheet.panned { 0 } else { room.viewport.pan.max(0) as usize * PAN };
    let rows = sheet
        .header
        .iter()
        .cloned()
        .chain(window.clone().map(&sheet.row))
        .chain(sheet.footer.iter().cloned());
    put_lines(rows.map(|row| clip(row.line, skip, room.width)), area, buffer);
    if window.is_empty() || area.is_empty() {
        return;
    }
    let first = area.y + sheet.header.len() as u16;
    if let Some(cursor) =
        room.viewport.cursor.filter(|cursor| shows_cursor && window.contains(cursor))
    {
        let y = first + (cursor - window.start) as u16;
        buffer.set_style(Rect { y, height: 1, ..area }, theme::CURSOR);
    }
    if window.len() < sheet.len {
        let length = (window.len() * window.len() / sheet.len).max(1);
        let start = window.start * (window.len() - length) / (sheet.len - window.len());
        let thumb = Rect::new(area.right(), first + start as u16, 1, length as u16);
        put_lines(std::iter::repeat_n(faint("▐").into(), length), thumb, buffer);
    }
}

/// Writes over the cells that the lines reach, and leaves the rest of `area`.
fn put_lines(lines: impl IntoIterator<Item = Line<'static>>, area: Rect, buffer: &mut Buffer) {
    let area = area.intersection(buffer.area);
    for (y, line) in (area.top()..area.bottom()).filter(|_| area.width > 0).zip(lines) {
        let line = clip(line, 0, area.width.into());
        Clear.render(Rect::new(area.x, y, area.width.min(line.width() as u16), 1), buffer);
        buffer.set_line(area.x, y, &line, area.width);
    }
}
