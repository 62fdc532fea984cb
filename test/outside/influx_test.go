//go:build outside

package outside

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/internal/rig"
)

// An influxDB is the address of a server on loopback.
type influxDB string

func startInfluxDB(t *testing.T) influxDB {
	dir, address := t.TempDir(), "127.0.0.1:"+vacantPort(t)
	server := exec.Command("influxd", "run", "-config", os.DevNull)
	server.Env = append(os.Environ(), "INFLUXDB_META_DIR="+dir+"/meta", "INFLUXDB_DATA_DIR="+dir+"/data", "INFLUXDB_DATA_WAL_DIR="+dir+"/wal",
		"INFLUXDB_HTTP_BIND_ADDRESS="+address, "INFLUXDB_BIND_ADDRESS=127.0.0.1:"+vacantPort(t), "INFLUXDB_MONITOR_STORE_ENABLED=false", "INFLUXDB_REPORTING_DISABLED=true")
	launch(t, server).await("Listening for signals")
	return influxDB(address)
}

// query returns each row's columns that are not null, with strings unquoted.
func (db influxDB) query(t *testing.T, database, query string) (rows []map[string]string) {
	t.Helper()
	response, err := http.PostForm("http://"+string(db)+"/query", url.Values{"db": {database}, "q": {query}})
	rig.Check(t, err)
	defer response.Body.Close()
	var answer struct {
		Results []struct {
			Error  string
			Series []struct {
				Columns []string
				Values  [][]json.RawMessage
			}
		}
	}
	rig.Check(t, json.NewDecoder(response.Body).Decode(&answer))
	rig.Check(t, rig.Unless(len(answer.Results) == 1 && answer.Results[0].Error == "", "%s: %+v", query, answer))
	for _, series := range answer.Results[0].Series {
		for _, values := range series.Values {
			row := map[string]string{}
			for i, value := range values {
				if text := string(value); text != "null" {
					_ = json.Unmarshal(value, &text) // a number stays as it is
					row[series.Columns[i]] = text
				}
			}
			rows = append(rows, row)
		}
	}
	return rows
}

func TestHostileReadingsStayTextInInfluxDBAndPrometheus(t *testing.T) {
	t.Parallel()
	db, m := startInfluxDB(t), rig.Up(t, "--size", "3")
	const at = "2024-03-01T12:00:00.001Z"
	cases := []struct{ value, unit, want string }{
		{"-1.50e-7", "°F", "unit:°F value:-1.5e-7"},
		{"true", "a b,c=d", "state:true unit:a b,c=d"},
		{"ERR", `\`, "text:ERR unit:%5C"},
		{"\xff", `"`, "data:_w unit:%22"},
		{`x",value=9 1\`, " value=9", `text:x",value=9 1\ unit: value=9`},
		{"x\ncpu value=9", "x\ncpu", `text:x\ncpu value=9 unit:x%0Acpu`},
	}
	for _, c := range cases {
		m.Do("pub", "--node", "1,1", "--name", "a", "--unit", c.unit, "--time", at, "--", c.value)
	}
	m.Pipe(strings.NewReader("1\n2\n[{\"n\":\"cpu value=9\",\"v\":1}]\n"), "pub", "--node", "1,1", "--lines", "-")

	w := workplace{t: t, dir: t.TempDir(), env: []string{"no_proxy=*"}}
	w.write("lines", m.Do("sub", "--node", "3,3", "--all", "--count", fmt.Sprint(len(cases)+3), "--format", "influx", "--stamp"))
	db.query(t, "", "CREATE DATABASE test")
	w.run("curl", "-sS", "--fail-with-body", "http://"+string(db)+"/write?db=test", "--data-binary", "@lines")
	for i, c := range cases {
		rows := db.query(t, "test", fmt.Sprint("SELECT * FROM readings WHERE seq = ", i+1))
		rig.Check(t, rig.Unless(len(rows) == 1 && rows[0]["time"] == at && rows[0]["name"] == "a" && rows[0]["source"] == "1,1", "%q gives %q", c.value, rows))
		for _, column := range []string{"time", "name", "source", "seq"} {
			delete(rows[0], column)
		}
		if got := fmt.Sprint(rows[0]); got != "map["+c.want+"]" {
			t.Errorf("%q gives %s", c.value, got)
		}
	}
	if all := db.query(t, "test", "SELECT * FROM /./"); len(all) != len(cases)+3 {
		t.Errorf("the database holds %q", all)
	}

	server := launch(t, exec.Command(rig.Binary, "readings", "--dir", m.Dir, "--node", "3,3", "--listen", "127.0.0.1:0")).await("/metrics\n")
	metrics := w.run("curl", "-sS", strings.TrimSpace(server.said()))
	mustContain(t, metrics, `zonecast_reading{source="1,1",name="a",unit="°F"} -1.5e-07`)
	w.write("metrics", metrics)
	w.run("sh", "-c", "promtool check metrics <metrics")
	page := workplace{t: t, dir: checkout}.read("docs/sensors.md")
	for _, series := range seriesIn(metrics) {
		name, _, _ := strings.Cut(series, "{")
		mustContain(t, page, "`"+name+"`")
	}
}
