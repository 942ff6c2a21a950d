HOUSES = "town,street,house,lat,lon\nA<b>,Mill Lane,5,56.0004,37.1\nEly,Mill Lane,5,55.9,37.1\n"


def test_the_clerk_uploads_a_list_and_chooses_between_two_houses(serve):
    http = serve().http
    upload = http.post("/upload", data={"kind": "addresses"}, files={"files": ("houses.csv", HOUSES)})
    assert upload.status_code == 200
    form = {"at": "2024-06-10T09:00", "address": "5 mill ln"}
    assert 'value="Ely, Mill Lane, 5"' in http.post("/complaints/new", data=form | {"only_check": True}).text
    checked = http.post("/complaints/new", data=form | {"chosen": "Ely, Mill Lane, 5"})
    assert "taken to be Ely, Mill Lane, 5" in checked.text

    here = http.post("/complaints/new", data=form).headers["location"]
    assert 'value="A&lt;b&gt;, Mill Lane, 5"' in http.get(here).text
    assert "no such house" in http.post(f"{here}/place", data={"address": "Mill Lane 6"}).text
    assert http.post(f"{here}/place", data={"address": "A<b>, Mill Lane, 5"}).status_code == 303
    placed = http.get(f"/api/v1{here}").json()
    assert (placed["verdict"], placed["details"]["lat"]) == ("limit_exceeded", 56.0004)
    assert 'id="choices"' not in http.get(here).text and "People and places" in http.get("/complaints").text
