//! Philox4x32-10 (Salmon, Moraes, Dror and Shaw, 2011), the generator behind the authors' SPSA.

/// The first output word for this key at the counter `(call, 0, lane, 0)`.
pub fn word(key: u64, lane: usize, call: usize) -> u32 {
    let (mut key, mut words) = ([key as u32, (key >> 32) as u32], [call as u32, 0, lane as u32, 0]);
    for _ in 0..10 {
        let (a, b) = (0xD251_1F53 * u64::from(words[0]), 0xCD9E_8D57 * u64::from(words[2]));
        let high = |product: u64| (product >> 32) as u32;
        words = [high(b) ^ words[1] ^ key[0], b as u32, high(a) ^ words[3] ^ key[1], a as u32];
        key = [key[0].wrapping_add(0x9E37_79B9), key[1].wrapping_add(0xBB67_AE85)];
    }
    words[0]
}
