package console_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTheCommitteeTriesANewCap(t *testing.T) {
	b := demoSite(t).browser(t)
	b.signIn("chair")

	b.open("/indices/KASE")
	b.follow(`a[href$="/statistics"]`)
	assert.Contains(t, b.text("main"), "Whole period")
	b.inspect("statistics")

	b.open("/indices/KASE/simulate")
	b.fill(`input[name="cap"]`, "10%")
	b.follow("form.fields button")
	assert.Contains(t, b.text(".note.warn"), "The cap of 10% cannot be met")
	b.has(".plot .line.simulated")
	b.inspect("simulate")
}
