//! Matrices of the user's own.

use crate::buffers::{create, required, result};
use crate::either::Either;
use crate::options::pyrit_options;
use crate::plan::pyrit_plan;
use crate::status::{Result, guard, pyrit_status};
use pyrit_core::{Codec, Error, Matrix};

/// Also gives what the options come to.
///
/// # Safety
///
/// `options` is NULL or valid. `elements` is NULL, or has `rows * columns` bytes if both are 1 to 256.
unsafe fn read(
    (rows, columns): (usize, usize),
    elements: *const u8,
    options: *const pyrit_options,
) -> Result<(Matrix, Codec)> {
    let count = rows.saturating_mul(columns);
    if count == 0 || rows.max(columns) > 256 {
        return Err(Error::MatrixSize { rows, columns, elements: count }.into());
    }
    // SAFETY: as the caller guarantees, and as was just checked.
    let (settings, elements) = unsafe {
        required("elements", elements)?;
        (
            options.as_ref().copied().unwrap_or_default().for_matrix()?,
            std::slice::from_raw_parts(elements, count),
        )
    };
    Ok((Matrix::new(settings.field(), rows, columns, elements)?, settings))
}

/// Makes a plan with `columns` inputs and `rows` outputs, at most 256 of each. Output j is the sum over i
/// of `elements[j * columns + i]` times input i. On an error, `*out` becomes NULL.
///
/// `options` may be NULL, and has no construction. Its default field is PYRIT_FIELD_BYTES, which is
/// ISA-L's. In the others, `len` must be a multiple of the field's 4, 6 or 8 bits.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyrit_plan_from_matrix(
    rows: usize,
    columns: usize,
    elements: *const u8,
    options: *const pyrit_options,
    out: *mut *mut pyrit_plan,
) -> pyrit_status {
    // SAFETY: the header's contract covers all three pointers.
    unsafe {
        create(out, || {
            let (matrix, settings) = read((rows, columns), elements, options)?;
            let plan = matrix.plan(settings.transform()).with_backend(settings.backend())?;
            let plan = Either::Narrow(plan.with_streaming(settings.is_streaming()));
            Ok(pyrit_plan { plan, outputs: rows })
        })
    }
}

/// Overwrites `inverse` with the inverse of the `size` by `size` matrix `elements`, which may be the same
/// buffer. `options` is as above. A singular matrix is PYRIT_ERROR_ARGUMENT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn pyrit_matrix_invert(
    size: usize,
    elements: *const u8,
    options: *const pyrit_options,
    inverse: *mut u8,
) -> pyrit_status {
    // SAFETY: the header's contract covers all three pointers, and the inputs are copied before the write.
    guard(|| unsafe {
        let found = read((size, size), elements, options)?.0.inverse()?;
        result("inverse", inverse)?;
        inverse.copy_from_nonoverlapping(found.elements().as_ptr(), size * size);
        Ok(())
    })
}
