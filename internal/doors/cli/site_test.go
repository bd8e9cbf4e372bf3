package cli_test

import (
	"io"
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestPublishingRefreshesASite(t *testing.T) {
	t.Parallel()
	d := newDesk(t)
	site, key := d.path("www/site"), d.path("exchange.key")
	d.must("import", smallMarket)
	d.must("keygen", d.path("exchange"))
	d.must("publish", "--through", "2024-06-03")
	d.must("site", "-o", site, "--language", "kk,en", "--key", key)
	d.must("verify", "--checkpoint", site+"/checkpoint.txt", "--key", d.path("exchange.pub"))

	before := d.tip()
	code, _, message := d.run("publish", "--site", site)
	assert.Equal(t, 2, code)
	assert.Contains(t, message, "has a signed checkpoint; give --key")
	assert.Contains(t, d.fails("publish", "--site", d.dir), "which is not the site's")
	d.must("publish", "--site", site, "--key", key, "--dry-run")
	assert.Equal(t, before, d.tip(), "a mistake is found before anything is recorded")

	d.must("publish", "--site", site, "--key", key)
	assert.Contains(t, d.read(site+"/SHARES/levels.csv"), "2024-06-05,1243.48")
	assert.Contains(t, d.read(site+"/TOTAL/constituents.csv"), ",99500.00,1.0000000000,1,", "a total's divisor is its unit")
	assert.Contains(t, d.read(site+"/SHARES/index.html"), "1\u00a0243,48")
	assert.Contains(t, d.read(site+"/SHARES/index.en.html"), "1,243.48")

	decided := []string{"--reason", "Review", "--minutes", "No. 2"}
	d.must(append([]string{"rebalance", "SHARES", "--date", "2024-06-06", "--exclude", "GAMA"}, decided...)...)
	_, _, message = d.run("site", "-o", site)
	assert.Contains(t, message, "Warning: SHARES will not open on 2024-06-06 as next-open.csv says")
	d.must(append([]string{"decide", "SHARES", "--kind", "announce", "--date", "2024-06-05", "--site", site}, decided...)...)
	assert.NotContains(t, d.read(site+"/SHARES/next-open.csv"), "GAMA")
}

func TestACatalogueIsAStartForCorrections(t *testing.T) {
	t.Parallel()
	d := restatedDesk(t)
	require.NoError(t, os.Mkdir(d.path("words"), 0o700))
	d.must("catalogue", "mn", "-o", d.path("words/mn.toml"))
	assert.Contains(t, d.fails("catalogue", "mn", "-o", d.path("words/mn.toml")), "may hold corrections")
	d.must("site", "-o", d.path("site"), "--language", "mn", "--catalogues", d.path("words"))
	code, _, message := d.run("publish", "--site", d.path("site"))
	assert.Equal(t, 2, code)
	assert.Contains(t, message, "has corrected translations")
	code, _, message = d.run("site", "-o", d.path("site"), "--language", "kz")
	assert.Equal(t, 2, code)
	assert.Contains(t, message, "Kazakh is kk")
}

func TestServeThePublicBesideTheConsole(t *testing.T) {
	t.Parallel()
	d := restatedDesk(t)
	operatorToken(t, d)
	s := startServer(t, d, "--public", "127.0.0.1:0", "--site", d.path("site"), "--language", "ru", "--key", d.path("exchange.key"))
	line, err := s.stdout.ReadString('\n')
	require.NoError(t, err)
	url := strings.TrimSpace(line)

	status, _ := s.call(http.MethodGet, "/api/v1/status", "", "")
	assert.Equal(t, http.StatusUnauthorized, status)
	for path, want := range map[string]string{"/SHARES/": "1\u00a0040,00", "/checkpoint.txt": "exchange", "/api/v1/status": "Такой страницы нет."} {
		request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, url+path, nil)
		require.NoError(t, err)
		response, err := s.client.Do(request)
		require.NoError(t, err)
		body, err := io.ReadAll(response.Body)
		require.NoError(t, err)
		require.NoError(t, response.Body.Close())
		assert.Contains(t, string(body), want)
	}
	assert.Contains(t, d.read(d.path("site/SHARES/levels.csv")), "2024-06-05,1040.00")
	assert.Contains(t, s.stop(), "stopped")
}

func TestTheBulletinAndTheNoticeInALanguage(t *testing.T) {
	t.Parallel()
	d := restatedDesk(t)
	d.must("import", d.write("translations.csv", "index,language,name\nSHARES,az,Səhmlər\n,az,Uydurma birja"))
	bulletin := squeezed(d.must("bulletin", "--language", "az"))
	assert.Contains(t, bulletin, "İndeks bülleteni Birja Uydurma birja")
	assert.Contains(t, bulletin, "SHARES Səhmlər 05.06.2024 1.243,48 −4.366,52 −77,83")
	assert.Contains(t, d.must("bulletin", "--language", "az", "--format", "csv"), "SHARES,Səhmlər,2024-06-05,1243.48,-4366.52,-77.83")

	require.NoError(t, os.Mkdir(d.path("words"), 0o700))
	d.write("words/ru.toml", "[notice]\ntitle = \"Извещение\"")
	_, listed := d.records(d.must("notices", "--format", "csv"))
	page := d.must("notices", "--notice", listed[0]["notice"], "--language", "ru", "--catalogues", d.path("words"), "--format", "html")
	for _, want := range []string{`lang="ru"`, "<h1>Извещение</h1>", "04.06.2024 – 05.06.2024", "исключена сделка или заявка", `class="figure">5 610,00<`, "Two trades were excluded"} {
		assert.Contains(t, page, want)
	}
	assert.NotContains(t, page, "Slipped digits")
	assert.Contains(t, d.must("notices", "--language", "kk"), "Түзетілген")

	d.must("import", d.write("prices.csv", "date,symbol,close\n2024-06-06,ALFA,104"))
	assert.Contains(t, d.fails("publish", "--language", "mn", "--catalogues", d.path("missing")), "cannot be read")
	published := squeezed(d.must("publish", "--language", "mn"))
	assert.Contains(t, published, "Индексийн мэдээллийн хуудас")
	assert.Contains(t, published, "SHARES 2024.06.06 1,040.00 0.00 0.00")
}

func TestAPageForThePublicHasNoNoteForTheOperator(t *testing.T) {
	t.Parallel()
	d := restatedDesk(t)
	d.addClose("06", "250")
	code, _, message := d.run("publish", "-o", d.path("bulletin.html"))
	require.Zero(t, code, message)
	assert.Contains(t, message, "Check the data")
	page := d.read(d.path("bulletin.html"))
	assert.Contains(t, page, "2024-06-06")
	assert.NotContains(t, page, "Check the data")
	assert.NotContains(t, page, "explain")
}
