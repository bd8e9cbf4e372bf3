package public_test

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestTheServerHasTheFoldersFilesAndNothingElse(t *testing.T) {
	x := newExchange(t, threeShares())
	x.publish("2024-06-05")
	x.source.Languages = []string{"mn", "en"}
	server := x.serve()
	for path, text := range x.folder() {
		if a := server.get("/" + path); strings.HasPrefix(path, ".") {
			assert.Equal(t, http.StatusNotFound, a.status)
		} else {
			assert.Equal(t, text, a.body, path)
		}
	}
	for _, path := range []string{"/X", "/X/"} {
		assert.Equal(t, x.file("X/index.html"), server.get(path).body)
	}
	for _, path := range []string{"/api/v1/status", "/sign-in", "/metrics", "/X/missing.csv"} {
		assert.Equal(t, http.StatusNotFound, server.get(path).status, path)
	}
	assert.Equal(t, http.StatusMethodNotAllowed, server.ask(http.MethodPost, "/", nil).status)

	levels := server.get("/X/levels.csv")
	assert.Equal(t, "text/csv; charset=utf-8", levels.header.Get("Content-Type"))
	unchanged := http.Header{"If-None-Match": levels.header.Values("ETag")}
	assert.Equal(t, http.StatusNotModified, server.ask(http.MethodGet, "/X/levels.csv", unchanged).status)
	x.Import(files{"prices.csv": "date,symbol,close\n2024-06-06,AAA,130"})
	x.publish("2024-06-06")
	assert.Contains(t, server.ask(http.MethodGet, "/X/levels.csv", unchanged).body, "2024-06-06,1100.00")
}

func TestALiveLevelIsIndicativeAndOnlyOfToday(t *testing.T) {
	x := newExchange(t, threeShares())
	x.publish("2024-06-05")
	server := x.on("2024-06-06").serve()
	assert.NotContains(t, server.get("/").body, "Indicative")

	x.Import(files{"trades.csv": "trade_id,time,symbol,price,quantity\n1,2024-06-06 11:30:15,AAA,103,1"})
	assert.Contains(t, textOf(server.get("/").body), "Indicative 1,010.00 +10.00 (+1.00%) at 11:30")
	built := server.Latest()

	x.Import(files{
		"trades.csv": "trade_id,time,symbol,price,quantity\n2,2024-06-06 14:05:59,BBB,47,1",
		"prices.csv": "date,symbol,close\n2024-06-06,CCC,260",
	})
	page := textOf(server.get("/X/").body)
	assert.Contains(t, page, "Close of 5 June 2024 1,000.00")
	assert.Contains(t, page, "Indicative 990.00 −10.00 (−1.00%) at 14:05", "a stated close is not in it")
	assert.Contains(t, server.get("/live.json").body,
		`{"index": "X", "time": "2024-06-06T14:05:00+05:00", "level": "990.00", "change": "-10.00", "change_pct": "-1.00", "status": "indicative"}`)
	assert.NotContains(t, server.get("/X/levels.csv").body, "2024-06-06")
	assert.NotContains(t, x.file("X/index.html"), "Indicative", "a folder has no live levels")
	assert.Same(t, built, server.Latest(), "a trade does not make the site anew")

	assert.NotContains(t, x.on("2024-06-07").serve().get("/").body, "Indicative", "yesterday's would be an unpublished close")
	x.publish("2024-06-06")
	assert.NotContains(t, server.get("/").body, "Indicative")
	assert.Contains(t, textOf(server.get("/").body), "1,090.00")
}

func TestEachLanguageHasItsNamesNumbersAndCorrections(t *testing.T) {
	market := threeShares()
	market["market.toml"] = strings.Replace(market["market.toml"], "[market]", "[market]\nname_ru = \"Тестовая биржа\"", 1) + "\nname_ru = \"Три акции\""
	x := newExchange(t, market)
	x.publish("2024-06-04")
	x.Import(files{"translations.csv": "index,language,name\nX,az,Üç səhm\n,az,Sınaq birjası"})
	x.source.Languages, x.source.Catalogues = []string{"ru", "az", "kk"}, t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(x.source.Catalogues, "ru.toml"), []byte("[factsheet]\ntitle = \"Паспорт <индекса>\""), 0o600))

	site := x.folder()
	for path, wants := range map[string][]string{
		"X/index.html":    {"Тестовая биржа", "Паспорт <индекса> · X Три акции Закрытие 4 июня 2024 года 1 010,00 +10,00 (+1,00 %)"},
		"X/index.az.html": {"Sınaq birjası", "Üç səhm Bağlanış: 4 iyun 2024 1.010,00 +10,00 (+1,00%)"},
		"X/index.kk.html": {"Test Exchange", "Three shares Жабылу: 2024 жылғы 4 маусым 1 010,00", "Аударманы тілдік модель жасаған."},
	} {
		for _, want := range wants {
			assert.Contains(t, textOf(site[path]), want)
		}
	}

	_, err := x.TryImport(files{"translations.csv": "index,language,name\nX,az,Başqa"}, "")
	require.ErrorContains(t, err, "--correct")
	_, err = x.TryImport(files{"translations.csv": "index,language,name\nY,az,Başqa"}, "")
	require.ErrorContains(t, err, `there is no index "Y"`)
	_, err = x.TryImport(files{"market.toml": "[market]\nname_kz = \"Биржа\""}, "")
	require.ErrorContains(t, err, "Kazakh is kk")
}
