//! Design work on two threads, as somebody is usually waiting for it.

use super::spectrum::Transform;

/// Does the same for each index, with a transform of a size.
pub(super) fn for_each_of<T: Send>(
    count: usize,
    size: usize,
    work: impl Fn(&mut Transform, usize) -> T + Sync,
) -> Vec<T> {
    let half = |indices: std::ops::Range<usize>| {
        let mut transform = Transform::new(size);
        indices.map(|index| work(&mut transform, index)).collect::<Vec<_>>()
    };
    std::thread::scope(|scope| {
        let (upper, mut all) = (scope.spawn(|| half(count / 2..count)), half(0..count / 2));
        all.extend(upper.join().expect("the upper half is made as the lower one was"));
        all
    })
}
