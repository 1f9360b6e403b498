//! The exported macros.

/// A `Vec` of shards, each a `Vec` of the elements in one pair of brackets.
///
/// ```
/// let shards: Vec<Vec<u8>> = pyrit_rs_erasure::shards!([7, 8], [0, 0]);
/// assert_eq!(shards, [[7, 8], [0, 0]]);
/// ```
#[macro_export]
macro_rules! shards {
    ($([$($element:expr),*]),*) => {
        vec![$(vec![$($element),*]),*]
    };
}

/// Lists the rows of a collection as another type, usually slices.
///
/// After the arrow, `to_vec` borrows the rows, `to_mut_vec` borrows them for writing, and `into_vec` moves
/// them. Each is followed by the type of a row. `to`, `to_mut` and `into` fill any list that has `push`,
/// and are followed by its type and its `with_capacity`.
///
/// ```
/// use pyrit_rs_erasure::convert_2D_slices;
///
/// let mut rows = [[7, 8], [0, 0]];
/// let mut slices = convert_2D_slices!(rows => to_mut_vec &mut [u8]);
/// slices[1][0] = 9;
/// let slices = convert_2D_slices!(rows => to Vec<&[u8]>, Vec::with_capacity);
/// assert_eq!(slices, [[7, 8], [9, 0]]);
/// ```
#[macro_export]
macro_rules! convert_2D_slices {
    (@by $walk:ident, $rows:expr, $list:ty, $with_capacity:path) => {{
        let mut list: $list = $with_capacity($rows.len());
        for row in $rows.$walk() {
            list.push(row);
        }
        list
    }};
    ($rows:expr => to_vec $row:ty) => {
        $crate::convert_2D_slices!(@by iter, $rows, Vec<$row>, Vec::with_capacity)
    };
    ($rows:expr => to_mut_vec $row:ty) => {
        $crate::convert_2D_slices!(@by iter_mut, $rows, Vec<$row>, Vec::with_capacity)
    };
    ($rows:expr => into_vec $row:ty) => {
        $crate::convert_2D_slices!(@by into_iter, $rows, Vec<$row>, Vec::with_capacity)
    };
    ($rows:expr => to $list:ty, $with_capacity:path) => {
        $crate::convert_2D_slices!(@by iter, $rows, $list, $with_capacity)
    };
    ($rows:expr => to_mut $list:ty, $with_capacity:path) => {
        $crate::convert_2D_slices!(@by iter_mut, $rows, $list, $with_capacity)
    };
    ($rows:expr => into $list:ty, $with_capacity:path) => {
        $crate::convert_2D_slices!(@by into_iter, $rows, $list, $with_capacity)
    };
}
