package analytic

import (
	"encoding/csv"
	"errors"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"lindley/pkg/internal/param"
)

// near fails unless got is within a relative tolerance of want.
func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s = %.15g, want %.15g", what, got, want)
	}
}

// must returns the value of a call that cannot fail.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// reference returns the rows of a table in testdata, by column name.
func reference(t *testing.T, name string) (rows []map[string]string) {
	t.Helper()
	reader := csv.NewReader(strings.NewReader(string(must(os.ReadFile("testdata/" + name)))))
	reader.Comma = '\t'
	lines := must(reader.ReadAll())
	for _, line := range lines[1:] {
		row := map[string]string{}
		for i, column := range lines[0] {
			row[column] = line[i]
		}
		rows = append(rows, row)
	}
	if len(rows) == 0 {
		t.Fatal(name, "is empty")
	}
	return rows
}

func number(text string) float64 { return must(strconv.ParseFloat(text, 64)) }

// blames fails unless err names the key and contains the words.
func blames(t *testing.T, err error, key, words string) {
	t.Helper()
	var blamed *param.Error
	if !errors.As(err, &blamed) || blamed.Key != key || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v, want %q under the key %s", err, words, key)
	}
}

func is(t *testing.T, err, want error) {
	t.Helper()
	if !errors.Is(err, want) {
		t.Errorf("got %v, want %v", err, want)
	}
}

// sameLaw compares moments, and every probability that both tables hold, down to floor.
func sameLaw(t *testing.T, what string, got, want *Law, floor, tolerance float64) {
	t.Helper()
	near(t, what+" mean", got.Mean, want.Mean, tolerance)
	near(t, what+" variance", got.Variance, want.Variance, tolerance)
	near(t, what+" total", sum(got.P)+got.Beyond, 1, tolerance)
	for i, p := range got.P[:min(len(got.P), len(want.P))] {
		if p < 0 || math.Abs(p-want.P[i]) > tolerance*max(floor, want.P[i]) {
			t.Fatalf("%s: P[%d] = %.15g, want %.15g", what, i, p, want.P[i])
		}
	}
}
