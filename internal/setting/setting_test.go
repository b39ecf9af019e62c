package setting

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestAnErrorGainsItsPathOnTheWayUp(t *testing.T) {
	cause := errors.New("is wrong")
	err := UnderItem("forecasts", 2, Under("model", Under("p", cause)))
	require.EqualError(t, err, "forecasts[2].model.p: is wrong")
	require.ErrorIs(t, err, cause)
	require.NoError(t, Under("model", nil))
}

func TestATypoGetsTheNearestName(t *testing.T) {
	require.Contains(t, Suggest("histroy", []string{"horizons", "history"}), `did you mean "history"`)
}
