// The start of a full reduction: Hermite's rule on each 8×8 diagonal block of μ, one workgroup each.
//
// left: μ. result: S, which takes the old block to the new. extra: the inverse of the new block.

const SIDE = 8u;

var<workgroup> block: array<array<f64, SIDE>, SIDE>;
var<workgroup> reduction: array<array<f64, SIDE>, SIDE>;
var<workgroup> inverse: array<array<f64, SIDE>, SIDE>;

@compute @workgroup_size(SIDE, SIDE)
fn leaf(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_id) thread: vec3<u32>) {
    if status.done == 1u {
        return;
    }
    let i = thread.y;
    let k = thread.x;
    let start = SIDE * group.x;
    let inside = start + max(i, k) < args.size;
    let place = (start + i) * args.stride + start + k;
    let unit = f64(u32(i == k));
    block[i][k] = unit;
    reduction[i][k] = unit;
    inverse[i][k] = unit;
    if inside {
        block[i][k] = arena[args.left + place];
    }
    for (var j = SIDE - 2u; j < SIDE; j -= 1u) {
        workgroupBarrier();
        let quotient = nearest(block[i][j]);
        workgroupBarrier();
        if i > j {
            block[i][k] -= quotient * block[j][k];
            reduction[i][k] -= quotient * reduction[j][k];
            if abs(reduction[i][k]) >= EXACT {
                atomicStore(&status.overflow, 1u);
            }
        }
    }
    for (var j = 0u; j + 1u < SIDE; j += 1u) {
        workgroupBarrier();
        if i > j {
            inverse[i][k] -= block[i][j] * inverse[j][k];
        }
    }
    if inside {
        arena[args.left + place] = block[i][k];
        arena[args.result + place] = reduction[i][k];
        arena[args.extra + place] = inverse[i][k];
    }
}
