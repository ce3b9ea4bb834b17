//! Takes UDP packets apart.

use rosc::{OscMessage, OscPacket, OscType};

use crate::osc::Message;

/// What a packet of opentrack's own format is passed on as: yaw, pitch and roll.
const OPENTRACK_ADDRESS: &str = "/opentrack";

const BUNDLE_TAG: &[u8] = b"#bundle\0";
/// The tag and a time, which is ignored: a pose is wanted now.
const BUNDLE_HEADER_BYTES: usize = 16;
/// The limits keep a hostile packet from exhausting the stack; `rosc` has none of its own.
const MAX_DEPTH: usize = 8;
const MAX_MESSAGE_BYTES: usize = 2048;

/// A message, or what is wrong with the bytes in its place.
pub type Element<'a> = Result<&'a Message<'a>, &'static str>;

/// Calls `visit` with each element, in order.
pub fn for_each(packet: &[u8], visit: &mut impl FnMut(Element)) {
    walk(packet, 0, visit);
}

fn walk(packet: &[u8], depth: usize, visit: &mut impl FnMut(Element)) {
    if !packet.starts_with(BUNDLE_TAG) {
        let OscMessage { addr, args } = match decode(packet) {
            Ok(message) => message,
            Err(problem) => return visit(Err(problem)),
        };
        let lower = addr.to_lowercase();
        let parts: Vec<_> = lower.split('/').filter(|part| !part.is_empty()).collect();
        return visit(Ok(&Message { address: &addr, parts: &parts, arguments: &args }));
    }
    if depth == MAX_DEPTH {
        return visit(Err("bundles nested more than 8 deep"));
    }
    let mut rest = packet.get(BUNDLE_HEADER_BYTES..).unwrap_or(packet);
    while let Some((size, after)) = rest.split_first_chunk()
        && let Some((element, after)) = after.split_at_checked(u32::from_be_bytes(*size) as usize)
    {
        walk(element, depth + 1, visit);
        rest = after;
    }
    if !rest.is_empty() {
        visit(Err("a bundle that is cut short"));
    }
}

fn decode(packet: &[u8]) -> Result<OscMessage, &'static str> {
    if packet.len() > MAX_MESSAGE_BYTES {
        return Err("a message of more than 2048 bytes");
    }
    match rosc::decoder::decode_udp(packet) {
        Ok((_, OscPacket::Message(message))) => Ok(message),
        _ => opentrack(packet).or_else(|| bare_address(packet)).ok_or("a packet that is not OSC"),
    }
}

/// Old senders leave the type tags out of a message without arguments.
fn bare_address(packet: &[u8]) -> Option<OscMessage> {
    let address = str::from_utf8(packet).ok()?.strip_suffix('\0')?.trim_end_matches('\0');
    (address.starts_with('/') && !address.contains('\0'))
        .then(|| OscMessage { addr: address.into(), args: Vec::new() })
}

/// Six doubles in the sender's byte order: a position, and the angles in degrees.
fn opentrack(packet: &[u8]) -> Option<OscMessage> {
    let (words @ [_, _, _, _, _, _], []) = packet.as_chunks::<8>() else { return None };
    // Other bytes, or these the wrong way round, are almost never all of an ordinary size.
    let is_ordinary = |value: &f64| *value == 0.0 || (1e-30..1e4).contains(&value.abs());
    let values = [f64::from_le_bytes, f64::from_be_bytes]
        .map(|read| words.iter().copied().map(read).collect::<Vec<_>>())
        .into_iter()
        .find(|values| {
            values[..3].iter().all(|value| value.abs() < 1e6) && values[3..].iter().all(is_ordinary)
        })?;
    let args = values[3..].iter().copied().map(OscType::Double).collect();
    Some(OscMessage { addr: OPENTRACK_ADDRESS.into(), args })
}
