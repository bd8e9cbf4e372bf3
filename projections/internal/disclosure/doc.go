// Package disclosure decides what the public may know, and copies that, and nothing else, out of the log.
//
// Levels are public once they are published. An index's members, prices and divisor are those behind
// its last published close: they come from the log as it stood at that publication, so a correction
// that is not yet published does not show. To that is added what has since been recorded about later
// days, such as a corporate action. A decision of the committee is public once it is announced, or
// has taken effect; its reason never is.
package disclosure
