//! Weights, scaled to sum to a power of two so that dividing by their sum is a shift.

use crate::Error;

/// The weights are scaled to sum to 2 to this power. More would make the table of slots outgrow the fast caches.
pub(crate) const PRECISION: u32 = 15;
pub(crate) const SLOTS: u32 = 1 << PRECISION;

/// A share of 32,768 slots for each used symbol.
#[derive(Clone, Debug)]
pub struct Model {
    shares: Vec<Share>,
    /// The owner of each slot.
    symbols: Vec<u16>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Share {
    pub(crate) start: u32,
    pub(crate) len: u32,
}

impl Model {
    /// Shares in proportion to `weights`, of at least one slot for each used symbol.
    ///
    /// # Errors
    /// [`Error::InvalidAlphabet`] if all weights are 0, or there are more than 32,768.
    pub fn new(weights: &[u32]) -> Result<Self, Error> {
        let mut weight_left: u64 = weights.iter().copied().map(u64::from).sum();
        if weight_left == 0 || weights.len() > SLOTS as usize {
            return Err(Error::InvalidAlphabet);
        }
        // Lightest first, so that what the rare symbols are given above their due is taken from the others evenly.
        let mut order: Vec<_> = (0..weights.len()).filter(|&symbol| weights[symbol] > 0).collect();
        order.sort_by_key(|&symbol| weights[symbol]);
        let mut model = Self { shares: vec![Share { start: 0, len: 0 }; weights.len()], symbols: Vec::new() };
        for (rank, &symbol) in order.iter().enumerate() {
            let (start, weight) = (model.symbols.len() as u32, u64::from(weights[symbol]));
            let due = (weight * u64::from(SLOTS - start) + weight_left / 2) / weight_left;
            let len = (due as u32).clamp(1, SLOTS - start - (order.len() - 1 - rank) as u32);
            model.shares[symbol] = Share { start, len };
            model.symbols.resize((start + len) as usize, symbol as u16);
            weight_left -= weight;
        }
        Ok(model)
    }

    #[inline]
    pub(crate) fn share(&self, symbol: u16) -> Result<Share, Error> {
        self.shares.get(usize::from(symbol)).copied().filter(|share| share.len > 0).ok_or(Error::UnknownSymbol)
    }

    #[inline]
    pub(crate) fn owner(&self, slot: u32) -> Result<(u16, Share), Error> {
        let symbol = *self.symbols.get(slot as usize).ok_or(Error::Corrupt)?;
        Ok((symbol, self.shares[usize::from(symbol)]))
    }
}
