//! Regrouping millions of items on every thread.

use rayon::prelude::*;

/// Deals `items` out to the `count` lists that they name, keeping their order and leaving no spare room.
///
/// Each thread runs through all of the items twice, and takes those of its own lists, so they must be cheap to make.
pub fn dealt<T: Send, Items: Iterator<Item = (u32, T)>>(count: usize, items: impl Fn() -> Items + Sync) -> Vec<Vec<T>> {
    let mut lists: Vec<Vec<T>> = (0..count).map(|_| Vec::new()).collect();
    let band = count.div_ceil(rayon::current_num_threads()).max(1);
    lists.par_chunks_mut(band).enumerate().for_each(|(number, lists)| {
        let place = |list: u32| (list as usize).wrapping_sub(number * band);
        let mut sizes = vec![0; lists.len()];
        items().for_each(|(list, _)| sizes.get_mut(place(list)).into_iter().for_each(|size| *size += 1));
        lists.iter_mut().zip(sizes).for_each(|(list, size)| list.reserve_exact(size));
        items().for_each(|(list, item)| {
            if let Some(list) = lists.get_mut(place(list)) {
                list.push(item);
            }
        });
    });
    lists
}
