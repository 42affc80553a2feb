from django.urls import path

from webapp.exports import views

app_name = "exports"
urlpatterns = [
    path("studies/<int:pk>/exports/", views.exports, name="list"),
    path("studies/<int:pk>/exports/key.csv", views.key, name="key"),
    path("exports/<int:pk>/file/", views.download, name="download"),
    path("exports/<int:pk>/delete/", views.delete, name="delete"),
]
