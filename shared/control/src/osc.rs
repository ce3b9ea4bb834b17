//! Takes OSC packets apart.

use rosc::{OscMessage, OscPacket, OscType};

const BUNDLE_TAG: &[u8] = b"#bundle\0";
/// The tag and a time, which is ignored: a pose is wanted now.
const BUNDLE_HEADER_BYTES: usize = 16;
/// The limits keep a hostile packet from exhausting the stack; `rosc` has none of its own.
const MAX_DEPTH: usize = 8;
const MAX_MESSAGE_BYTES: usize = 2048;

/// Calls `visit` with each well-formed message, in order.
pub(crate) fn for_each_message(packet: &[u8], visit: &mut impl FnMut(&OscMessage)) {
    walk(packet, 0, visit);
}

fn walk(packet: &[u8], depth: usize, visit: &mut impl FnMut(&OscMessage)) {
    if !packet.starts_with(BUNDLE_TAG) {
        if packet.len() <= MAX_MESSAGE_BYTES
            && let Ok((_, OscPacket::Message(message))) = rosc::decoder::decode_udp(packet)
        {
            visit(&message);
        }
        return;
    }
    let mut rest = packet.get(BUNDLE_HEADER_BYTES..).unwrap_or_default();
    while depth < MAX_DEPTH
        && let Some((size, after)) = rest.split_first_chunk()
        && let Some((element, after)) = after.split_at_checked(u32::from_be_bytes(*size) as usize)
    {
        walk(element, depth + 1, visit);
        rest = after;
    }
}

/// The arguments, if they are exactly `N` finite numbers of any type.
pub(crate) fn numbers<const N: usize>(message: &OscMessage) -> Option<[f32; N]> {
    let arguments: &[OscType; N] = message.args.as_slice().try_into().ok()?;
    let values = arguments.each_ref().map(|argument| match *argument {
        OscType::Float(value) => value,
        OscType::Double(value) => value as f32,
        OscType::Int(value) => value as f32,
        OscType::Long(value) => value as f32,
        _ => f32::NAN,
    });
    values.iter().all(|value| value.is_finite()).then_some(values)
}
