// Package composition says what an index is made of at a moment: its members and weights at a close or an
// open, the weights that a basket would give, and its level trade by trade.
package composition
